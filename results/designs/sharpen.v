// Task: sharpen (mask=gaussian, mask_size=5x5, scale=full, inputs=7)
// Inputs: camera, astronaut, chelsea, coffee, brick, grass, text
// Bound: ideal_psnr_db>=35
// Reached: ideal_psnr_db from 35.3706 to 36.7519
// Formats: A is the data, of 4 bits. B is the coefficient, of 7 bits.
//   Both are magnitudes. O stands for A * B, with no shift; negate it if the signs differ.
// Scaling: operands are shifted to their ports, rounded to the nearest and saturated.
//   A = the input's integer * 2^(-4)
//   B = the coefficient * 2^(1)
//   The workload's documentation gives the scaling of any later pass or layer.
// This circuit is no general multiplier. It holds only for these coefficients.
//   B takes only the values 2, 8, 14, 32, 52, 82.
// Written by dspbench 0.2.0: tailored, 4x7 unsigned
module mul_design (
  input  [3:0] A,
  input  [6:0] B,
  output [10:0] O
);
  wire n0 = B[5] ? A[0] : A[2];
  wire n1 = ~((B[5] | B[6]) & A[2]);
  wire n2 = ~(A[3] & B[6]);
  wire n3 = ~(A[3] & B[5]);
  wire n4 = ~((B[5] | B[6]) & A[1]);
  wire n5 = ~(A[3] & n0);
  wire n6 = ~(n1 ^ n5);
  wire n7 = n1 | n5;
  wire n8 = (A[3] | n0) & n5;
  wire n9 = ~(n2 & n6);
  wire n10 = ~(n4 ^ n9);
  wire n11 = ~((n4 | n10) & n7);
  wire n12 = (B[6] | n11) & A[3];
  wire n13 = ~(n3 ^ n11);
  assign O[0] = 1'b0;
  assign O[1] = 1'b0;
  assign O[2] = 1'b0;
  assign O[3] = 1'b0;
  assign O[4] = 1'b0;
  assign O[5] = 1'b0;
  assign O[6] = n8;
  assign O[7] = n10;
  assign O[8] = n13;
  assign O[9] = n12;
  assign O[10] = 1'b0;
endmodule
