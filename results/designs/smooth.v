// Task: smooth (mask=smoothing, mask_size=5x5, scale=full, inputs=7)
// Inputs: camera, astronaut, chelsea, coffee, brick, grass, text
// Bound: ideal_psnr_db>=35
// Reached: ideal_psnr_db from 35.0663 to 38.0055
// Formats: A is the data, of 4 bits. B is the coefficient, of 4 bits.
//   Both are magnitudes. O stands for A * B, with no shift; negate it if the signs differ.
// Scaling: operands are shifted to their ports, rounded to the nearest and saturated.
//   A = the input's integer * 2^(-4)
//   B = the coefficient * 2^(0)
//   The workload's documentation gives the scaling of any later pass or layer.
// This circuit is no general multiplier. It holds only for these coefficients.
//   B takes only the values 1, 4, 12.
// Written by dspbench 0.2.0: tailored, 4x4 unsigned
module mul_design (
  input  [3:0] A,
  input  [3:0] B,
  output [7:0] O
);
  wire n0 = ~(A[3] & B[3]);
  wire n1 = ~(A[2] & B[3]);
  wire n2 = ~(A[1] & B[2]);
  wire n3 = ~(A[3] & B[0]);
  wire n4 = A[1] & A[3];
  wire n5 = A[2] & ~B[2];
  wire n6 = ~((A[0] & B[2]) | n5);
  wire n7 = ~(A[1] & n5);
  wire n8 = ~(n1 & n2);
  wire n9 = n1 & ~n0;
  wire n10 = ~(A[3] & n3);
  wire n11 = ~(A[1] & n2);
  wire n12 = (B[2] | n4) & A[2];
  wire n13 = n6 ^ n11;
  wire n14 = n1 ^ n10;
  wire n15 = n3 & ~n8;
  wire n16 = ~(n0 | n9);
  wire n17 = n7 ^ n15;
  assign O[0] = 1'b0;
  assign O[1] = 1'b0;
  assign O[2] = n13;
  assign O[3] = n17;
  assign O[4] = n12;
  assign O[5] = n14;
  assign O[6] = n9;
  assign O[7] = n16;
endmodule
