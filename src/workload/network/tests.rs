//! The executor against the datapath written out plainly.

use std::sync::Arc;

use super::integer::builder::Builder;
use super::integer::layer::Channel;
use super::operator::movement::transposed;
use super::operator::quantisation::{Quantisation, Ties};
use super::operator::rescale::Rescale;
use super::operator::window::{Padding, Slide, Window};
use super::*;
use crate::arith::fixed::{Format, Scale, shift};
use crate::arith::kernel::Level;
use crate::error::{Error, Result};
use crate::multiplier::{Design, Multiplier};
use crate::random::Random;

pub(super) const SHIPPED: &[u8] =
    include_bytes!("../../../datasets/fashion-mnist/fashion-cnn.onnx");

/// A model in one file.
pub(super) fn classifier(file: &[u8]) -> Result<Classifier> {
    Classifier::read(file, &mut |_| Err(Error::input("no such file")))
}

/// The graph of a float model has arbitrary scales.
pub(super) fn read(file: &[u8]) -> Result<Graph> {
    classifier(file)?.graph(&Ranges::default())
}

/// A design given by a function.
struct Formula(Format, fn(i64, i64) -> i128);

impl Multiplier for Formula {
    fn name(&self) -> String {
        "formula".into()
    }

    fn format(&self) -> Format {
        self.0
    }

    fn mul(&self, a: i64, b: i64) -> i128 {
        self.1(a, b)
    }
}

fn formula(format: Format, function: fn(i64, i64) -> i128) -> Design {
    Design::new(Formula(format, function)).unwrap()
}

/// Errs in every bit position, is not symmetric, and does not keep zero.
fn noisy(a: i64, b: i64) -> i128 {
    let exact = i128::from(a) * i128::from(b);
    exact + exact / 7 + i128::from(a / 3 - b / 5) + 1
}

pub(super) fn bound(graph: &Graph, design: &Design, datapath: Datapath) -> Vec<Arc<Bound>> {
    let mut binder = Binder::new(design.clone(), datapath);
    graph.layers.iter().map(|layer| Arc::new(binder.bind(layer, None))).collect()
}

pub(super) fn batch(inputs: &[Vec<u8>]) -> Batch {
    let mut batch = Batch::new(inputs[0].len(), inputs.len());
    inputs.iter().enumerate().for_each(|(lane, codes)| batch.set(lane, codes));
    batch
}

pub(super) fn random_codes(random: &mut Random, count: usize) -> Vec<u8> {
    (0..count).map(|_| random.below(256) as u8).collect()
}

/// The logits for one fixed input.
pub(super) fn exact_logits(graph: &Graph) -> Vec<u8> {
    let layers = bound(graph, &Design::exact(Format::signed(8)), Datapath::default());
    let input = random_codes(&mut Random::new(1), graph.input_codes());
    Executor::new(graph, Level::current()).logits(&batch(&[input]), &[&layers]).remove(0)
}

/// A convolution of a square picture with its channels first.
pub(super) struct Convolution {
    side: usize,
    inputs: usize,
    groups: usize,
    kernel: usize,
    stride: usize,
    dilation: usize,
    pad: usize,
    input_zero: u8,
    weights: Vec<u8>,
    channels: Vec<Channel>,
}

impl Convolution {
    pub(super) fn random(random: &mut Random, sizes: [usize; 8], zeros: [u8; 3]) -> Self {
        let [side, inputs, outputs, groups, kernel, stride, dilation, pad] = sizes;
        let taps = inputs / groups * kernel * kernel;
        let weights = random_codes(random, outputs * taps);
        let channel = |index: usize| Channel {
            weight_zero: zeros[1 + index % 2],
            bias: random.within(-999..=999) as i32,
            // Fine enough in some channels for an error of one unit to show.
            rescale: Rescale::Float(0.004 * (1 + index % 3 * 4) as f32 / (taps as f32).sqrt()),
        };
        let channels = (0..outputs).map(channel).collect();
        let input_zero = zeros[0];
        Self { side, inputs, groups, kernel, stride, dilation, pad, input_zero, weights, channels }
    }

    fn graph(&self) -> Graph {
        self.graph_with(false)
    }

    pub(super) fn graph_with(&self, channels_last: bool) -> Graph {
        let mut shape = vec![1, self.side, self.side];
        shape.insert(if channels_last { 3 } else { 1 }, self.inputs);
        let (mut builder, input) = Builder::new(shape).unwrap();
        let padding = Padding::Explicit { before: self.pad, after: self.pad };
        let slide = Slide {
            stride: self.stride,
            dilation: self.dilation,
            padding,
            ..Slide::plain(self.kernel)
        };
        let window = Window::new(&input.shape, channels_last, &[slide; 2]).unwrap();
        let quantisation = Quantisation::new(1.0, 0, true).unwrap();
        let shape = window.output_shape(self.channels.len());
        let layer = Layer {
            name: String::new(),
            kind: "conv",
            output_shape: shape.clone(),
            window,
            groups: self.groups,
            weights: self.weights[..].into(),
            channels: self.channels.clone(),
            input_zero: self.input_zero,
            output: quantisation,
            clamp: [0, 255],
        };
        let output = builder.layer(&input, layer, shape).unwrap();
        let port = |shape: Vec<usize>| Port { shape, quantisation, is_float: false };
        let (nodes, layers) = builder.finish().unwrap();
        Graph {
            nodes,
            last: output.node,
            layers,
            input: port(input.shape),
            logits: port(output.shape),
            ties: Ties::ToEven,
            prefers_channels_last: false,
            preparation: Vec::new(),
            threshold: 0.0,
            notes: Vec::new(),
        }
    }

    /// Each output's channel, and its pairs of codes: the data's and the weight's.
    fn products(&self, input: &[u8]) -> Vec<(usize, Vec<[i64; 2]>)> {
        let (kernel, depth, side) = (self.kernel, self.inputs / self.groups, self.side);
        let outputs = (side + 2 * self.pad - (kernel - 1) * self.dilation - 1) / self.stride + 1;
        let place = |output: usize, tap: usize| {
            (output * self.stride + tap * self.dilation)
                .checked_sub(self.pad)
                .filter(|&at| at < side)
        };
        let of_output = |(channel, y, x)| {
            let first = channel / (self.channels.len() / self.groups) * depth;
            let pair = |(row, column, layer)| {
                let data = match (place(y, row), place(x, column)) {
                    (Some(y), Some(x)) => input[((first + layer) * side + y) * side + x],
                    _ => self.input_zero,
                };
                let weight: u8 =
                    self.weights[((channel * kernel + row) * kernel + column) * depth + layer];
                [data.into(), weight.into()]
            };
            (channel, ndarray::indices((kernel, kernel, depth)).into_iter().map(pair).collect())
        };
        ndarray::indices((self.channels.len(), outputs, outputs))
            .into_iter()
            .map(of_output)
            .collect()
    }

    fn plain(&self, input: &[u8], design: &Design, on_codes: bool, scale: Scale) -> Vec<u8> {
        let format = design.format();
        let origin = |zero: u8| if on_codes { 128 * i64::from(format.signed) } else { zero.into() };
        let filling = |port: crate::arith::fixed::Port, zeros: &[u8]| {
            let ends = zeros.iter().flat_map(|&zero| [-origin(zero), 255 - origin(zero)]);
            let fits = |s| {
                ends.clone()
                    .all(|x| port.range().contains(&((x as f64 * 2f64.powi(s)).floor() as i64)))
            };
            scale.cap((-9..40).rfind(|&s| fits(s)).unwrap())
        };
        let zeros: Vec<_> = self.channels.iter().map(|channel| channel.weight_zero).collect();
        let (sa, sb) = (filling(format.a(), &[self.input_zero]), filling(format.b(), &zeros));
        let taps = self.weights.len() / zeros.len();
        let weights_fit = |s: &i32| {
            let mut all = self.weights.iter().enumerate();
            all.all(|(at, &code)| {
                let value = (i64::from(code) - origin(zeros[at / taps])) as f64;
                format.b().range().contains(&((value * 2f64.powi(*s)).trunc() as i64))
            })
        };
        let sb = (sb..=0).rfind(weights_fit).unwrap_or(sb);
        let to_even = |b: i64| match (shift(b.into(), sb), -shift((-b).into(), sb)) {
            (up, down) if up % 2 == 0 || up == down => up,
            (_, down) => down,
        };
        let least = if sb < 0 { -format.b().max() } else { i64::MIN };
        let mul = |a: i64, b: i64| match format.signed {
            true => design.mul(a, b).unwrap(),
            false => {
                design.mul(a.abs(), b.abs()).unwrap() * if (a < 0) != (b < 0) { -1 } else { 1 }
            }
        };
        let output = |(channel, pairs): (usize, Vec<[i64; 2]>)| {
            let Channel { weight_zero, bias, rescale } = self.channels[channel];
            let (mut products, mut zero_terms) = (0, 0);
            for [data, weight] in pairs {
                let (a, b) = (data - origin(self.input_zero), weight - origin(weight_zero));
                let ports = (
                    format.a().saturate(shift(a.into(), sa)),
                    format.b().saturate(to_even(b)).max(least),
                );
                products += mul(ports.0, ports.1);
                zero_terms +=
                    (data - i64::from(self.input_zero)) * (weight - i64::from(weight_zero)) - a * b;
            }
            let sum = shift(products, -sa - sb) + i128::from(zero_terms) + i128::from(bias);
            let mut code = [0];
            rescale.apply(
                &[sum.clamp(i32::MIN.into(), i32::MAX.into()) as i32],
                128,
                [0, 255],
                &mut code,
            );
            code[0]
        };
        self.products(input).into_iter().map(output).collect()
    }

    /// Holds every level to [`Self::plain`], with the channels first and last.
    fn check(&self, inputs: &[Vec<u8>], design: &Design, on_codes: bool, scale: Scale) {
        let operands = if on_codes { Operands::Codes } else { Operands::Centered };
        let outputs = Vec::from_iter(inputs.iter().map(|x| self.plain(x, design, on_codes, scale)));
        for channels_last in [false, true] {
            let laid_out = |tensors: &[Vec<u8>], channels| {
                let rows = if channels_last { channels } else { 1 };
                Vec::from_iter(tensors.iter().map(|x| transposed(x, [rows, x.len() / rows])))
            };
            let (graph, batch) =
                (self.graph_with(channels_last), batch(&laid_out(inputs, self.inputs)));
            let layers =
                bound(&graph, design, Datapath { operands, scale, replaces_weights: false });
            let expected = laid_out(&outputs, self.channels.len()).concat();
            for level in Level::available() {
                assert!(
                    Executor::new(&graph, level).logits(&batch, &[&layers])[0] == expected,
                    "{:?}, {design:?}, {operands:?}, {}",
                    graph.input.shape,
                    level.name()
                );
            }
        }
    }
}

#[test]
fn every_level_follows_the_datapath_at_every_width() {
    let formats = [4, 8, 16, 32].map(|bits| [Format::signed(bits), Format::unsigned(bits)]);
    let formats = formats.as_flattened().iter().copied().chain([Format::signed(9).with_bits_b(2)]);
    let mut designs: Vec<_> = formats.map(|format| formula(format, noisy)).collect();
    designs.extend([8, 16].map(|bits| Design::parse("roba", bits).unwrap()));
    designs.extend(["exact", "drum:k=4", "kulkarni"].map(|spec| Design::parse(spec, 8).unwrap()));
    designs.push(formula(Format::signed(8), |a, b| i128::from(a * b) << (a & 63)));
    let mut random = Random::new(1);
    // The side, input and output channels, groups, kernel, stride, dilation and padding.
    for (sizes, zeros, inputs) in [
        ([1, 1, 2, 1, 1, 1, 1, 0], [128, 128, 128], 64),
        ([9, 3, 37, 1, 1, 1, 1, 0], [0, 128, 128], 3),
        ([7, 2, 17, 1, 3, 2, 1, 1], [211, 100, 131], 21),
        ([5, 3, 6, 3, 3, 1, 2, 2], [7, 128, 128], 1),
        ([6, 3, 3, 3, 3, 2, 1, 1], [0, 128, 128], 16),
        ([11, 4, 18, 2, 2, 1, 1, 0], [255, 0, 255], 5),
    ] {
        let convolution = Convolution::random(&mut random, sizes, zeros);
        let size = sizes[0] * sizes[0] * sizes[1];
        let inputs = Vec::from_iter((0..inputs).map(|_| random_codes(&mut random, size)));
        let choices = [(false, Scale::Full), (true, Scale::Full), (true, Scale::Raw)];
        for (design, (on_codes, scale)) in designs.iter().flat_map(|x| choices.map(|y| (x, y))) {
            convolution.check(&inputs, design, on_codes, scale);
        }
    }
}

#[test]
fn a_large_input_is_cut_into_bands_without_seams() {
    let mut random = Random::new(1);
    // In the second, some bands see nothing but padding.
    for (sizes, inputs) in [([49, 4, 1, 1, 3, 3, 1, 1], 61), ([1, 1, 1, 1, 16, 1, 1, 40], 1)] {
        let convolution = Convolution::random(&mut random, sizes, [9, 128, 128]);
        let (graph, size) = (convolution.graph(), sizes[0] * sizes[0] * sizes[1]);
        assert!(run::band::Band::all(&graph.layers[0], inputs, 64).count() > 1);
        let inputs = Vec::from_iter((0..inputs).map(|_| random_codes(&mut random, size)));
        for function in [noisy, |a: i64, b: i64| i128::from((a | 1) * b)] {
            convolution.check(&inputs, &formula(Format::signed(9), function), false, Scale::Raw);
        }
    }
}

#[test]
fn the_factors_of_a_large_layer_are_taken_in_parts() {
    let mut random = Random::new(1);
    let convolution = Convolution::random(&mut random, [1, 1 << 16, 65, 1, 1, 1, 1, 0], [128; 3]);
    let inputs = [random_codes(&mut random, 1 << 16)];
    convolution.check(&inputs, &Design::exact(Format::signed(8)), false, Scale::Raw);
}

#[test]
fn an_inputs_logits_do_not_depend_on_its_batch() {
    let (graph, mut random) = (read(SHIPPED).unwrap(), Random::new(1));
    let inputs = Vec::from_iter((0..64).map(|_| random_codes(&mut random, 784)));
    let layers = bound(&graph, &Design::parse("roba", 8).unwrap(), Datapath::default());
    let mut executor = Executor::new(&graph, Level::current());
    let mut in_batches = |len| -> Vec<_> {
        inputs.chunks(len).flat_map(|x| executor.logits(&batch(x), &[&layers]).remove(0)).collect()
    };
    let whole = in_batches(64);
    for len in [1, 16, 37] {
        assert!(in_batches(len) == whole, "{len}");
    }
}

#[test]
fn a_tie_goes_to_the_first_class() {
    let mut graph = read(SHIPPED).unwrap();
    graph.logits.shape = vec![3];
    assert_eq!(graph.predictions(&[1, 9, 9, 7, 7, 7, 0, 1, 2]), [1, 0, 2]);
}

#[test]
fn auto_takes_centered_values_then_codes_then_narrows() {
    let choice = |input_zero, format| {
        let sizes = [1, 1, 2, 1, 1, 1, 1, 0];
        let graph = Convolution::random(&mut Random::new(1), sizes, [input_zero, 128, 128]).graph();
        let layer = bound(&graph, &Design::exact(format), Datapath::default()).remove(0);
        (layer.is_centered(), layer.is_narrowed())
    };
    assert_eq!(choice(128, Format::signed(8)), (true, false));
    assert_eq!(choice(0, Format::unsigned(8)), (true, false));
    assert_eq!(choice(0, Format::signed(9)), (true, false));
    assert_eq!(choice(0, Format::signed(8)), (false, false));
    assert_eq!(choice(0, Format::signed(8).with_bits_b(4)), (true, true));
}

#[test]
fn weights_are_narrowed_without_bias_and_only_if_they_do_not_fit() {
    let in_format = |weights: &[i8], format| {
        let sizes = [1, weights.len(), 1, 1, 1, 1, 1, 0];
        let mut convolution = Convolution::random(&mut Random::new(1), sizes, [128; 3]);
        convolution.weights = weights.iter().map(|&weight| weight as u8 ^ 128).collect();
        let design = Design::exact(format);
        let layer = bound(&convolution.graph(), &design, Datapath::default()).remove(0);
        (Vec::from_iter(layer.weight_operands()), layer.is_narrowed())
    };
    let signed = Format::signed(9).with_bits_b(6);
    assert_eq!(in_format(&[-127, -2, 6, 127], signed), (vec![-31, 0, 2, 31], true));
    let operands =
        |weights: &[i8], bits_b| in_format(weights, Format::unsigned(8).with_bits_b(bits_b));
    assert_eq!(operands(&[-127, 1, 127], 8), (vec![-127, 1, 127], false));
    assert_eq!(operands(&[-127, 1, 127], 7), (vec![-127, 1, 127], false));
    assert_eq!(operands(&[-7, 1, 7], 3), (vec![-7, 1, 7], false));
    assert_eq!(operands(&[-128, 1, 127], 7), (vec![-64, 0, 64], true));
    let halved = vec![-63, -2, -2, 0, 0, 2, 2, 63];
    assert_eq!(operands(&[-127, -5, -3, -1, 1, 3, 5, 127], 6), (halved, true));
}

#[test]
fn exact_roba_and_zero_differ_in_every_layer_whether_or_not_results_are_reused() {
    let graph = read(SHIPPED).unwrap();
    let mut random = Random::new(1);
    let batch = batch(&[(); 5].map(|()| random_codes(&mut random, 784)));
    let designs = [
        Design::exact(Format::signed(8)),
        Design::parse("roba", 8).unwrap(),
        formula(Format::signed(8), |_, _| 0),
    ];
    let all = designs.map(|design| bound(&graph, &design, Datapath::default()));
    assert_eq!(graph.layers.len(), 4);
    let mut executor = Executor::new(&graph, Level::current());
    for layer in 0..4 {
        let networks = [0, 1, 2].map(|design| {
            let mut network = all[0].clone();
            network[layer] = all[design][layer].clone();
            network
        });
        let logits = executor.logits(&batch, &networks.each_ref().map(Vec::as_slice));
        assert!(
            logits[0] != logits[1] && logits[1] != logits[2] && logits[2] != logits[0],
            "{layer}"
        );
        for (network, logits) in networks.iter().zip(logits) {
            assert_eq!(Executor::new(&graph, Level::Scalar).logits(&batch, &[network]), [logits]);
        }
    }
}

#[test]
fn recovery_undoes_the_errors_that_it_is_made_for() {
    let mut random = Random::new(1);
    let mut convolution = Convolution::random(&mut random, [6, 4, 6, 2, 3, 1, 1, 1], [128; 3]);
    convolution.weights.iter_mut().for_each(|code| *code = (*code).max(3));
    let graph = convolution.graph();
    let batch = batch(&[(); 9].map(|()| random_codes(&mut random, graph.input.size())));
    let mut executor = Executor::new(&graph, Level::current());
    let exact = bound(&graph, &Design::exact(Format::signed(8)), Datapath::default());
    let mut histograms = Histograms::new(&graph.layers[0]);
    executor.inspect(&batch, &exact, |_, input| histograms.add(&graph.layers[0], input, 9));
    let expected = executor.logits(&batch, &[&exact]);

    let mut is_exact = |design: &Design, replaces_weights, calibration| {
        let mut binder =
            Binder::new(design.clone(), Datapath { replaces_weights, ..Datapath::default() });
        executor.logits(&batch, &[&[Arc::new(binder.bind(&graph.layers[0], calibration))]])
            == expected
    };
    let weight_too_large = formula(Format::signed(8), |a, b| (a * (b + 3)).into());
    assert!(!is_exact(&weight_too_large, false, Some(&histograms)));
    assert!(is_exact(&weight_too_large, true, None));
    let offset = formula(Format::signed(16), |a, b| (a * b + 256 * b + (40 << 16)).into());
    assert!(!is_exact(&offset, true, None));
    assert!(is_exact(&offset, false, Some(&histograms)));
}
