//! Keeps blocks of work from paying for fresh memory.

/// Makes the allocator keep the memory that one block of work frees for the next.
///
/// glibc returns free memory to the system once it exceeds twice the largest mapping freed so far
/// (see `M_TRIM_THRESHOLD` in mallopt(3)). A block's buffers together exceed twice the largest, so
/// every block would fault all its pages in again. Freeing one untouched mapping raises that limit.
pub(crate) fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(4 << 20)));
}
