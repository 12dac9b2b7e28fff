/* dspbench_mul checks each pair, and keeps a sample of runs of consecutive pairs for the cost. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { RUNS = 256, RUN = 128 };

/* The spare run takes the pairs that are not kept. */
static struct { int64_t a, b; int starts; } pairs[RUNS + 1][RUN];
static unsigned lengths[RUNS + 1], slot;
static uint64_t count, state = SEED;
static int starts, has_sums;

static FILE *operands(void) {
  const char *path = getenv("DSPBENCH_OPERANDS");
  return path ? fopen(path, "a") : NULL;
}

static void save(void) {
  FILE *file = operands();
  if (!file) return;
  /* Whole lines keep apart the programs of a pipeline. */
  setvbuf(file, NULL, _IOLBF, BUFSIZ);
  for (unsigned run = 0; run < RUNS; run++) {
    for (unsigned at = 0; at < lengths[run]; at++) {
      fprintf(file, "%lld %lld", (long long)pairs[run][at].a, (long long)pairs[run][at].b);
      fputs(!has_sums ? "\n" : pairs[run][at].starts || !at ? " 1\n" : " 0\n", file);
    }
  }
  fclose(file);
}

/* A pipeline would hide the exit code, so the file says it too. */
static void stop(void) {
  FILE *file = operands();
  if (file) fputs("stopped\n", file), fclose(file);
  exit(EXIT_FAILURE);
}

void dspbench_start_sum(void) { starts = has_sums = 1; }

int64_t dspbench_mul(int64_t a, int64_t b) {
  uint64_t number = count++, run = number / RUN;
  unsigned at = number % RUN;
  if (number == 0) {
    const char *wanted = getenv("DSPBENCH_FINGERPRINT");
    if (wanted && strcmp(wanted, FINGERPRINT)) {
      fputs("dspbench_mul: this program holds another design; compile it in each run\n", stderr);
      stop();
    }
    atexit(save);
  }
  if (!FITS(a, b)) {
    fprintf(stderr, "dspbench_mul: %lld x %lld does not fit " PORTS "\n", (long long)a, (long long)b);
    stop();
  }
  if (at == 0) {
    /* Each run so far is as likely to be kept. */
    state = state * 6364136223846793005ULL + 1442695040888963407ULL;
    uint64_t drawn = run < RUNS ? run : (state >> 24) % (run + 1);
    slot = drawn < RUNS ? (unsigned)drawn : (unsigned)RUNS;
  }
  pairs[slot][at].a = a, pairs[slot][at].b = b, pairs[slot][at].starts = starts;
  lengths[slot] = at + 1, starts = 0;
  return dspbench_product(a, b);
}
