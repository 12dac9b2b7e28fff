// Task: sharpen (mask=gaussian, mask_size=5x5, scale=full, inputs=7)
// Inputs: camera, astronaut, chelsea, coffee, brick, grass, text
// Bound: ideal_psnr_db>=35
// Reached: ideal_psnr_db from 35.3873 to 38.3759
// Formats: A is the data, of 5 bits. B is the coefficient, of 4 bits.
//   Both are magnitudes. O stands for A * B, with no shift; negate it if the signs differ.
// Scaling: operands are shifted to their ports, rounded to the nearest and saturated.
//   A = the input's integer * 2^(-3)
//   B = the coefficient * 2^(-2)
//   The workload's documentation gives the scaling of any later pass or layer.
// This circuit is no general multiplier. It holds only for these coefficients, and for data like these.
//   B takes only the values 0, 1, 2, 4, 7, 10.
// Written by dspbench 0.1.0: tailored, 5x4 unsigned
module mul_design (
  input  [4:0] A,
  input  [3:0] B,
  output [8:0] O
);
  wire n0 = ~(A[3] & B[2]);
  wire n1 = ~(A[3] & B[0]);
  wire n2 = B[0] | ~A[4];
  wire n3 = ~(A[3] & B[3]);
  wire n4 = ~(A[4] & B[3]);
  wire n5 = ~(A[4] & B[2]);
  wire n6 = ~((A[1] & B[2]) | B[3]);
  wire n7 = ~((B[2] | B[3]) & A[2]);
  wire n8 = n1 | n6;
  wire n9 = ~(n2 & n6);
  wire n10 = n7 ? n0 : A[3];
  wire n11 = ~(n3 | n4);
  wire n12 = ~(n4 & n5);
  wire n13 = ~(n3 ^ n4);
  wire n14 = ~(n0 | n7);
  wire n15 = n5 ^ n14;
  wire n16 = ~(n1 ^ n9);
  wire n17 = n8 ^ n12;
  wire n18 = n10 ^ n17;
  wire n19 = ~((n8 & n17) | (n10 & n18));
  wire n20 = ~(n15 ^ n19);
  wire n21 = ~((n14 | n19) & A[4]);
  wire n22 = ~(n13 & n21);
  assign O[0] = 1'b0;
  assign O[1] = 1'b0;
  assign O[2] = 1'b0;
  assign O[3] = 1'b0;
  assign O[4] = n16;
  assign O[5] = n18;
  assign O[6] = n20;
  assign O[7] = n22;
  assign O[8] = n11;
endmodule
