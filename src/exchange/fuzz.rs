//! Sound files, damaged at random: each must give a working design or an error, and never a panic.
//!
//! `DSPBENCH_FUZZ=1000 cargo test --lib fuzz` carries the same sequence much further.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::fault::Outcome;
use super::reader::choices::Choices;
use super::reader::loaded::Loaded;
use super::table::Layout;
use super::tests::exported;
use super::{blif, table, verilog};
use crate::arith::fixed::Format;
use crate::multiplier::{Design, FAMILIES, Spec, Stream};
use crate::random::{Random, fuzz_cases};

const EXTREMES: &str = "0 1 -1 2 31 32 33 64 127 128 65535 65536 2147483647 2147483648 -2147483648 \
    9223372036854775807 -9223372036854775808 340282366920938463463374607431768211455 1e999 nan é \u{feff} \n \\ \"";

const VERILOG: &str = r#"`timescale 1ns/1ps
module top #(parameter N = 3, parameter signed [4:0] K = -2) (input [N-1:0] A, B, output [2*N-1:0] O);
  localparam integer W = $clog2(N) ** 2 / 3 % 5; wire signed [0:N] s = $signed(A) * K >>> B; supply0 low;
  (* note = "x" *) wire [5:0] t = {2{A[1 +: 2], ~&B}} - (A <= B ? 8'hF_f : 'd3) + {{W{1'b1}}, s[2 -: 2]} << 1;
  part #(.M(N + 1)) u(.x({s, low}), .y(O[3:0])), v(t, ); nand #1 (O[4], A[0], \B [1], !t);
  FAX1 f(.A(A[0] && B || t), .B(^t), .C(s != -t), .YS(O[5]), .YC()); /* done */
endmodule
module part(x, y); parameter M = 1; input [M:0] x; output [M-1:0] y; assign y = x[M:1] ^~ x & ~x | x; endmodule"#;

const BEHAVIOURAL: &str = "`define W(n) [n-1:0]
module m(input clk, rst, input `W(3) a, b, output logic [5:0] p); logic [1:0][2:0] r; reg [2:0] t [2];
  function int f(input [2:0] x); f = 0; while (x > 1) begin x >>= 1; f++; end endfunction
  for (genvar i = 0; i < 2; i++) begin : g assign r[i] = i ? a : b; end
  always @* casez (a) 3'b1??: t[b[0]] = 4; default: {t[0], t[1]} = r / 3; endcase
  always @(posedge clk, negedge rst) if (!rst) p <= '0; else p <= r[0] << f(r[1]);
endmodule";

const BLIF: &str = ".model top\n.inputs a[0] a[1] \\\n b_0 b_1\n.outputs o0 o1 o2\n.subckt part x=a[0] y=o0\n\
    .gate aoi21 a=o0 b=b_0 c=b_1 O=o1 # cell\n.names a[0] a[1] b_0 b_1 o1 o2\n1-0-1 0\n.end\n\
    .model part\n.inputs x\n.outputs y\n.names k\n1\n.names x k y\n10 1\n01 1\n.end\n";

fn damaged(sound: &[u8], random: &mut Random) -> Vec<u8> {
    let extremes: Vec<_> = EXTREMES.split(' ').collect();
    let mut bytes = sound.to_vec();
    for _ in 0..=random.below(3) {
        let mut below = |bound: usize| random.below(bound as u64) as usize;
        let start = below(bytes.len() + 1);
        let (from, extreme) = (below(sound.len()), extremes[below(extremes.len())].as_bytes());
        let piece = &sound[from..sound.len().min(from + 1 + below(24))];
        let digit = (start..bytes.len()).find(|&at| bytes[at].is_ascii_digit()).unwrap_or(start);
        let (start, length, replacement) = match below(12) {
            0 => (start, bytes.len(), &[][..]),
            1 => (start, 1, &[below(256) as u8][..]),
            2 | 3 => (start, below(8), &[][..]),
            4 | 5 => (start, 0, piece),
            6 | 7 => (start, 1, &piece[..1]),
            _ => (digit, 1, extreme),
        };
        bytes.splice(start..bytes.len().min(start + length), replacement.to_vec());
    }
    bytes
}

fn rounds() -> usize {
    fuzz_cases(1000) as usize
}

fn fuzz(seeds: &[Vec<u8>], read: impl Fn(&[u8]) -> Outcome<Loaded>) {
    let rounds = rounds();
    let mut random = Random::new(1);
    seeds.iter().for_each(|seed| drop(read(seed).unwrap()));
    let mut accepted = 0;
    for seed in seeds.iter().cycle().take(rounds) {
        let bytes = damaged(seed, &mut random);
        let attempt = || {
            let Loaded { model, .. } = read(&bytes).ok()?;
            let stream = Stream::uniform(model.format(), 8, 1);
            Some(Design::from_model(String::new(), model).products_of(&stream))
        };
        let outcome = catch_unwind(AssertUnwindSafe(attempt));
        accepted += usize::from(
            outcome.unwrap_or_else(|_| panic!("on {}", bytes.escape_ascii())).is_some(),
        );
    }
    assert!(0 < accepted && accepted < rounds, "{accepted} of {rounds} were accepted");
}

fn sample(name: &str, signed: bool, as_list: bool) -> Vec<u8> {
    exported(&Design::exact(Format { signed, ..Format::signed(2) }), name, None, as_list)
}

#[test]
fn damaged_verilog() {
    fuzz(&[VERILOG.into(), BEHAVIOURAL.into(), sample("m.v", true, false)], |bytes| {
        verilog::read_alone(&String::from_utf8_lossy(bytes), &Choices::default())
    });
}

#[test]
fn damaged_blif() {
    fuzz(&[BLIF.into(), sample("m.blif", true, false)], |bytes| {
        blif::read(&String::from_utf8_lossy(bytes), &Choices::default())
    });
}

#[test]
fn damaged_tables() {
    let text = Layout::Text(' ');
    for (layout, name, as_list) in [
        (Layout::Binary, "t.bin", false),
        (Layout::Npy, "t.npy", false),
        (Layout::Header, "t.h", false),
        (text, "t.csv", false),
        (text, "t.txt", true),
    ] {
        let seeds = [false, true].map(|signed| sample(name, signed, as_list));
        fuzz(&seeds, |bytes| table::read(layout, bytes, "t", &Choices::default()));
    }
}

#[test]
fn damaged_specs() {
    let seeds =
        ["drum:k=3..6,bits=8|16", "abm2:adder=ara8,t=9", "C:/m.v:param.N=8,tie.m=1,shift=2"];
    let (mut random, mut accepted) = (Random::new(1), 0);
    for seed in seeds.iter().cycle().take(rounds()) {
        let text = String::from_utf8_lossy(&damaged(seed.as_bytes(), &mut random)).into_owned();
        let Ok(spec) = Spec::parse(&text) else { continue };
        let family = FAMILIES.iter().find(|family| family.name == spec.subject);
        for keys in spec.combinations.iter().take(8) {
            accepted += usize::from(match family {
                Some(family) => family.design(16, keys).is_ok(),
                None => Choices::parse(keys, verilog::KEYS).is_ok(),
            });
        }
    }
    assert!(accepted > 0);
}
