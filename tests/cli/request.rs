//! The library's request, which must give what the command gives.

use std::sync::Mutex;

use dspbench::{
    Array, Command, Design, ErrorKind, LayerMult, Observer, Record, Request, Source, Values,
    Workload,
};

use crate::common::Sandbox;

fn array(name: &str, shape: &[usize], values: Values) -> Source {
    Array::new(name, shape, values).unwrap().into()
}

fn run(workload: Workload) -> Request {
    Request::new(Command::Run(Default::default())).workload(workload).mult("drum:k=3")
}

fn records(request: &Request) -> String {
    Record::to_json(request.run().unwrap().records())
}

#[test]
fn arrays_give_the_figures_of_their_files() {
    let sandbox = Sandbox::new();
    let pixels = Vec::from_iter((0..20 * 30 * 3).map(|x: usize| (x * x % 251) as u8));
    sandbox.write("p", [b"P6 30 20 255\n", &pixels[..]].concat());
    sandbox.write("m.txt", "1 2 3\n4 5 6\n7 8 9\n");
    let expected = sandbox.records("run smooth -m drum:k=3 --input p --mask m.txt");
    let planes = Vec::from_iter((0..1800).map(|x| i64::from(pixels[x % 600 * 3 + x / 600])));
    for picture in [
        array("p", &[20, 30, 3], Values::U8(pixels)),
        array("p", &[3, 20, 30], Values::I64(planes)),
    ] {
        let mut request = run(Workload::Smooth);
        request.options.input.push(picture);
        request.options.mask = Some(array("m.txt", &[3, 3], Values::I64((1..=9).collect())));
        let own = request.run().unwrap().records()[0].clone();
        assert_eq!(own.metrics, expected[0].metrics);
        assert_eq!(own.settings["content_hash"], expected[0].settings["content_hash"]);
    }

    let samples = Vec::from_iter((0..2000).map(|x: i64| x * x % 40_001 - 20_000));
    let spec = hound::WavSpec {
        channels: 2,
        sample_rate: 48_000,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut file = hound::WavWriter::create(sandbox.path("s"), spec).unwrap();
    samples.iter().for_each(|&sample| file.write_sample(sample as i16).unwrap());
    file.finalize().unwrap();
    sandbox.write("h.txt", "0.25 0.6 -0.1");
    let expected = sandbox.records("run fir -m drum:k=3 --input s --taps h.txt");
    let mut request = run(Workload::Fir);
    request.options.input.push(array("s", &[1000, 2], Values::I64(samples)));
    request.options.taps = Some(array("h.txt", &[3], Values::F64(vec![0.25, 0.6, -0.1])));
    assert_eq!(request.run().unwrap().records()[0].metrics, expected[0].metrics);
}

#[test]
fn flags_by_name_give_the_records_of_the_command() {
    let mut request = Request::new(Command::Errors(Default::default())).mult("roba");
    request.set("bits", vec![6, 8]).unwrap();
    request.set("samples", 2000).unwrap();
    request.set("distribution", "Gaussian").unwrap();
    let line = "errors -m roba -b 6,8 --samples 2000 --distribution gaussian";
    assert_eq!(records(&request), Record::to_json(&Sandbox::new().records(line)));
    let error = request.set("effort", 2).unwrap_err();
    assert!(error.to_string().starts_with("unknown key 'effort'"), "{error}");
}

#[test]
fn layers_keep_designs_of_one_name_apart() {
    let figures = |mults: [dspbench::Mult; 2]| {
        let mut request = run(Workload::Cnn);
        request.options.limit = Some(16);
        let layers = ["1", "2"].into_iter().zip(mults);
        request.options.layer.extend(layers.map(|(x, mult)| LayerMult { layer: x.into(), mult }));
        request.run().unwrap().records()[0].metrics.clone()
    };
    let specs = ["mitchell", "drum:k=2"];
    let namesakes = specs.map(|spec| Design::parse(spec, 8).unwrap().named("mine").into());
    assert_eq!(figures(namesakes), figures(specs.map(Into::into)));
}

/// Stops once more steps are done than it was given.
struct Impatient(Mutex<f64>);

impl Observer for Impatient {
    fn advance(&self, steps: f64) {
        *self.0.lock().unwrap() -= steps;
    }

    fn is_stopped(&self) -> bool {
        *self.0.lock().unwrap() < 0.0
    }
}

#[test]
fn stopped_work_that_has_no_result_is_an_error() {
    let mut request = Request::new(Command::Errors(Default::default())).mult("roba");
    request.set("samples", 1 << 20).unwrap();
    let error = request.execute(&Impatient(0.1.into())).err().unwrap();
    assert_eq!(error.kind(), ErrorKind::Stopped);
}

#[test]
fn a_stopped_tuning_keeps_its_points_and_leaves_a_finished_result_alone() {
    let sandbox = Sandbox::new();
    sandbox.stdout("errors -m roba -b 4 --out out");
    let finished = sandbox.read("out/records.json");
    let mut request = Request::new(Command::Tune(Default::default())).mult("trunc:k=1..2");
    (request.options.limit, request.out) = (Some(16), Some(sandbox.path("out")));
    request.set("trials", 8).unwrap();
    assert!(request.execute(&Impatient(0.7.into())).unwrap().is_stopped());
    assert!(!Record::from_json(&sandbox.read("out/stopped/records.json")).unwrap().is_empty());
    assert_eq!(sandbox.read("out/records.json"), finished);
}
