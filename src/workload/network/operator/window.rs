//! The geometry that convolutions and pools share.

use super::check::{ensure, unsupported};
use super::shape::{self, element_count};
use crate::arith::kernel::MOST_TAPS;
use crate::error::Result;

/// The largest stride, dilation or padding.
const MOST_STEP: usize = 1 << 16;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Padding {
    Explicit {
        before: usize,
        after: usize,
    },
    /// Enough for `input / stride` outputs, rounded up.
    Same {
        odd_last: bool,
    },
}

impl Padding {
    pub(crate) const NONE: Self = Self::Explicit { before: 0, after: 0 };
}

/// How a window moves along one axis.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slide {
    pub(crate) kernel: usize,
    pub(crate) stride: usize,
    pub(crate) dilation: usize,
    pub(crate) padding: Padding,
    /// Whether a last window may hang over the end of the padding.
    pub(crate) ceil: bool,
}

impl Slide {
    /// Steps of 1 with no padding.
    pub(crate) const fn plain(kernel: usize) -> Self {
        Self { kernel, stride: 1, dilation: 1, padding: Padding::NONE, ceil: false }
    }
}

#[derive(Clone, Copy, Debug)]
struct Axis {
    slide: Slide,
    input: usize,
    output: usize,
    before: usize,
    after: usize,
}

impl Axis {
    fn new(input: usize, slide: Slide) -> Result<Self> {
        let Slide { kernel, stride, dilation, padding, ceil } = slide;
        for (name, step) in [("kernel size", kernel), ("stride", stride), ("dilation", dilation)] {
            ensure!((1..=MOST_STEP).contains(&step), "{name} {step} is not within 1..{MOST_STEP}");
        }
        let span = (kernel - 1) * dilation + 1;
        let (before, after) = match padding {
            Padding::Explicit { before, after } => (before, after),
            Padding::Same { odd_last } => {
                let total = ((input.div_ceil(stride) - 1) * stride + span).saturating_sub(input);
                let (less, more) = (total / 2, total.div_ceil(2));
                if odd_last { (less, more) } else { (more, less) }
            }
        };
        ensure!(before.max(after) <= MOST_STEP, "the padding is over the limit of {MOST_STEP}");
        let padded = before + input + after;
        ensure!(span <= padded, "a window of {span} does not fit an input of {padded}");
        let mut output = (padded - span) / stride + 1;
        if ceil && !(padded - span).is_multiple_of(stride) && output * stride < before + input {
            output += 1;
        }
        Ok(Self { slide, input, output, before, after })
    }

    /// Where each tap of an output lies, counted from the start of the padding.
    fn places(self, output: usize) -> impl Iterator<Item = usize> + Clone {
        let Slide { kernel, stride, dilation, .. } = self.slide;
        (0..kernel).map(move |tap| output * stride + tap * dilation)
    }

    fn taps(self, output: usize) -> impl Iterator<Item = Option<usize>> + Clone {
        self.places(output).map(move |at| at.checked_sub(self.before).filter(|&at| at < self.input))
    }
}

/// A window sliding over an image, whose positions are counted row by row.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Window {
    /// Keras's dilated convolutions cut one input into several images, with their channels last.
    images: usize,
    axes: [Axis; 2],
    /// Whether the tensors have an axis for the rows.
    has_rows: bool,
    pub(crate) channels_last: bool,
    /// Whether memory holds the input, and the output, with the channels last. The shapes say so
    /// at first, and [`layout`](crate::workload::network::integer::layout) may change it.
    pub(crate) is_by_position: [bool; 2],
    /// Of the input.
    pub(crate) channels: usize,
}

impl Window {
    /// `shape` has a batch axis, a channel axis, and an axis for each of `slides`.
    pub(crate) fn new(shape: &[usize], channels_last: bool, slides: &[Slide]) -> Result<Self> {
        ensure!(
            shape.len() == slides.len() + 2 && (shape[0] == 1 || channels_last),
            "a window with {} axes does not suit an input of shape {shape:?}",
            slides.len()
        );
        let (channels, extents) = match channels_last {
            true => (shape[shape.len() - 1], &shape[1..shape.len() - 1]),
            false => (shape[1], &shape[2..]),
        };
        let axes = match (extents, slides) {
            (&[width], &[slide]) => [Axis::new(1, Slide::plain(1))?, Axis::new(width, slide)?],
            (&[height, width], &[down, across]) => {
                [Axis::new(height, down)?, Axis::new(width, across)?]
            }
            _ => return Err(unsupported(format_args!("a window with {} axes", slides.len()))),
        };
        let window = Self {
            images: shape[0],
            axes,
            has_rows: slides.len() == 2,
            channels_last,
            is_by_position: [channels_last; 2],
            channels,
        };
        ensure!(window.size() <= MOST_TAPS, "the window is over the limit of {MOST_TAPS} values");
        element_count(&window.output_shape(1))?;
        Ok(window)
    }

    /// The one window that covers some adjacent axes, and the shape left when they are reduced.
    pub(crate) fn over(shape: &[usize], axes: &[i64], keep: bool) -> Result<(Self, Vec<usize>)> {
        let axes = shape::axes(axes, shape.len())?;
        let first = axes.iter().copied().min().unwrap_or(0);
        let reduced = first..first + axes.len();
        if axes.is_empty() || !axes.iter().all(|axis| reduced.contains(axis)) {
            return Err(unsupported(format_args!("reducing the axes {axes:?}")));
        }
        let [outer, within, inner] = [0..first, reduced.clone(), reduced.end..shape.len()]
            .map(|run| shape[run].iter().product());
        let slides = [Slide::plain(1), Slide::plain(within)];
        let mut left = shape.to_vec();
        left.splice(reduced, std::iter::repeat_n(1, if keep { axes.len() } else { 0 }));
        Ok((Self::new(&[1, outer, within, inner], true, &slides)?, left))
    }

    /// The taps in one window.
    pub(crate) fn size(&self) -> usize {
        self.axes[0].slide.kernel * self.axes[1].slide.kernel
    }

    /// The positions of the output.
    pub(crate) fn positions(&self) -> usize {
        self.images * self.axes[0].output * self.axes[1].output
    }

    pub(crate) fn output_shape(&self, channels: usize) -> Vec<usize> {
        let axes = &self.axes[usize::from(!self.has_rows)..];
        let mut shape: Vec<_> =
            [self.images].into_iter().chain(axes.iter().map(|axis| axis.output)).collect();
        shape.insert(if self.channels_last { shape.len() } else { 1 }, channels);
        shape
    }

    /// The input's position under each tap of an output. `None` is padding.
    pub(crate) fn taps(&self, position: usize) -> impl Iterator<Item = Option<usize>> + use<> {
        let [rows, columns] = self.axes;
        let across = columns.taps(position % columns.output);
        let row = position / columns.output;
        let above = row / rows.output * rows.input;
        let of_row = move |y: Option<usize>| {
            across.clone().map(move |x| Some((above + y?) * columns.input + x?))
        };
        rows.taps(row % rows.output).flat_map(of_row)
    }

    /// The taps of an output that lie on the input, column by column.
    pub(crate) fn columns(&self, position: usize) -> Vec<Vec<usize>> {
        let width = self.axes[1].slide.kernel;
        (0..width).map(|x| self.taps(position).skip(x).step_by(width).flatten().collect()).collect()
    }

    /// Whether one window holds the whole input.
    pub(crate) fn is_global(&self) -> bool {
        self.positions() == 1 && self.size() == self.input_positions()
    }

    /// Whether ONNX Runtime's vector kernel for pools takes it.
    pub(crate) fn suits_vector_pool(&self, counts_padding: bool) -> bool {
        let [down, across] = self.axes.map(|axis| axis.slide);
        across.stride <= 2
            && down.kernel.max(across.kernel) <= 32
            && !(across.ceil && counts_padding)
    }

    /// The taps of an output that lie on the input or on its padding.
    pub(crate) fn padded_size(&self, position: usize) -> usize {
        let [rows, columns] = self.axes;
        let count = |axis: Axis, output| {
            axis.places(output).filter(|&at| at < axis.before + axis.input + axis.after).count()
        };
        count(rows, position / columns.output % rows.output)
            * count(columns, position % columns.output)
    }

    /// Whether some window holds nothing but padding.
    pub(crate) fn has_empty(&self) -> bool {
        let is_empty = |axis: Axis, output| axis.taps(output).all(|tap| tap.is_none());
        self.axes.iter().any(|&axis| (0..axis.output).any(|output| is_empty(axis, output)))
    }

    /// Appends the elements that one of `groups` of channels has under some of the window's `taps`.
    pub(crate) fn gather<'a, T>(
        &self,
        (input, padding): (&'a [T], &'a T),
        taps: &[Option<usize>],
        [group, groups]: [usize; 2],
        data: &mut Vec<&'a T>,
    ) {
        let depth = self.channels / groups;
        taps.iter().for_each(|&tap| match tap {
            Some(at) => {
                let channels = group * depth..(group + 1) * depth;
                data.extend(channels.map(|channel| &input[self.input_index(at, channel)]));
            }
            None => data.extend(std::iter::repeat_n(padding, depth)),
        });
    }

    /// The positions of the input.
    pub(crate) fn input_positions(&self) -> usize {
        self.images * self.axes[0].input * self.axes[1].input
    }

    pub(crate) fn axes_after_channels(&self) -> usize {
        if self.channels_last { 0 } else { 1 + usize::from(self.has_rows) }
    }

    #[inline(always)]
    pub(crate) fn input_index(&self, position: usize, channel: usize) -> usize {
        match self.is_by_position[0] {
            true => position * self.channels + channel,
            false => channel * self.input_positions() + position,
        }
    }

    #[inline(always)]
    pub(crate) fn output_index(&self, position: usize, channel: usize, channels: usize) -> usize {
        match self.is_by_position[1] {
            true => position * channels + channel,
            false => channel * self.positions() + position,
        }
    }
}
