// Task: smooth (mask=smoothing, mask_size=5x5, scale=full, inputs=7)
// Inputs: camera, astronaut, chelsea, coffee, brick, grass, text
// Bound: ideal_psnr_db>=35
// Reached: ideal_psnr_db from 35.9326 to 37.4803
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
  wire n0 = ~(A[4] & B[4]);
  wire n1 = ~(A[2] & B[4]);
  wire n2 = ~(A[4] & B[5]);
  wire n3 = ~(A[3] & B[4]);
  wire n4 = ~((A[1] & B[4]) | (A[4] & n0));
  wire n5 = ~(A[3] & n1);
  wire n6 = ~(A[2] & n1);
  wire n7 = n1 | ~B[5];
  wire n8 = n1 ^ n4;
  wire n9 = ~(n1 | n4);
  wire n10 = n5 ^ n6;
  wire n11 = ~(n3 | n7);
  wire n12 = n9 & ~n11;
  wire n13 = ~(n5 | n10);
  wire n14 = ~((n9 | n11) & A[3]);
  wire n15 = n11 & ~n2;
  wire n16 = n14 | ~A[4];
  wire n17 = n0 ^ n14;
  wire n18 = ~((A[4] & n13) | n12);
  wire n19 = n8 ^ n13;
  wire n20 = n2 ^ n16;
  wire n21 = n3 ^ n18;
  assign O[0] = 1'b0;
  assign O[1] = 1'b0;
  assign O[2] = 1'b0;
  assign O[3] = 1'b0;
  assign O[4] = 1'b0;
  assign O[5] = n10;
  assign O[6] = n19;
  assign O[7] = n21;
  assign O[8] = n17;
  assign O[9] = n20;
  assign O[10] = n15;
endmodule
