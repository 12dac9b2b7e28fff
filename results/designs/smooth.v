// Task: smooth (mask=smoothing, mask_size=5x5, scale=full, inputs=7)
// Inputs: camera, astronaut, chelsea, coffee, brick, grass, text
// Bound: ideal_psnr_db>=35
// Reached: ideal_psnr_db from 35.9770 to 37.9772
// Formats: A is the data, of 5 bits. B is the coefficient, of 6 bits.
//   Both are magnitudes. O stands for A * B, with no shift; negate it if the signs differ.
// Scaling: operands are shifted to their ports, rounded to the nearest and saturated.
//   A = the input's integer * 2^(-3)
//   B = the coefficient * 2^(2)
//   The workload's documentation gives the scaling of any later pass or layer.
// This circuit is no general multiplier. It holds only for these coefficients, and for data like these.
//   B takes only the values 4, 16, 48.
// Written by dspbench 0.1.0: tailored, 5x6 unsigned
module mul_design (
  input  [4:0] A,
  input  [5:0] B,
  output [10:0] O
);
  wire n0 = A[2] & B[4];
  wire n1 = A[3] & B[2];
  wire n2 = A[3] & B[5];
  wire n3 = A[3] & B[4];
  wire n4 = A[1] & B[4];
  wire n5 = A[4] & B[4];
  wire n6 = A[4] & B[5];
  wire n7 = A[2] & B[2];
  wire n8 = (A[4] & B[2]) | n4;
  wire n9 = n2 & n5;
  wire n10 = n1 & n7;
  wire n11 = n1 ^ n7;
  wire n12 = n2 ^ n5;
  wire n13 = n0 ^ n8;
  wire n14 = n0 & n8;
  wire n15 = (n10 & n13) | n14;
  wire n16 = n10 ^ n13;
  wire n17 = n3 & n15;
  wire n18 = n3 ^ n15;
  wire n19 = n12 ^ n17;
  wire n20 = (n12 & n17) | n9;
  wire n21 = n6 ^ n20;
  wire n22 = n6 & n20;
  assign O[0] = 1'b0;
  assign O[1] = 1'b0;
  assign O[2] = 1'b0;
  assign O[3] = 1'b0;
  assign O[4] = 1'b0;
  assign O[5] = n11;
  assign O[6] = n16;
  assign O[7] = n18;
  assign O[8] = n19;
  assign O[9] = n21;
  assign O[10] = n22;
endmodule
