// Task: cnn (model=fashion-cnn, inputs=1, scale=full, operands=auto)
// Inputs: fashion-mnist
// Bound: accuracy_percent>=89
// Reached: accuracy_percent from 89.6500 to 89.6500
// Formats: A is the data, of 6 bits. B is the coefficient, of 4 bits.
//   Both are magnitudes. O stands for A * B, with no shift; negate it if the signs differ.
// Scaling: operands are shifted to their ports, rounded to the nearest and saturated.
//   The workload's documentation gives the scaling of any later pass or layer.
// This circuit is no general multiplier. It holds only for these coefficients, and for data like these.
//   B takes only the values 0, 1, 2, 3, 4, 5, 6, 7, 8.
// Written by dspbench 0.1.0: tailored, 6x4 unsigned
module tailored (
  input  [5:0] A,
  input  [3:0] B,
  output [9:0] O
);
  wire n0 = A[2] & B[3];
  wire n1 = A[3] & B[2];
  wire n2 = A[5] & B[2];
  wire n3 = A[3] & B[1];
  wire n4 = A[2] & B[2];
  wire n5 = A[2] & B[0];
  wire n6 = A[3] & B[3];
  wire n7 = A[3] & B[0];
  wire n8 = A[5] & B[3];
  wire n9 = A[2] & B[1];
  wire n10 = (A[4] & B[1]) | n0;
  wire n11 = (A[1] & B[2]) | n7;
  wire n12 = (A[1] & B[1]) | n5;
  wire n13 = (A[1] & B[3]) | n4;
  wire n14 = (A[4] & B[3]) | n2;
  wire n15 = (A[5] & B[1]) | n6;
  wire n16 = n1 ^ n10;
  wire n17 = n9 ^ n11;
  wire n18 = n1 & n10;
  wire n19 = (A[4] & B[0]) | n13;
  wire n20 = (A[4] & B[2]) | n15;
  wire n21 = n9 & n11;
  wire n22 = (n12 & n17) | n21;
  wire n23 = n12 ^ n17;
  wire n24 = n3 & n19;
  wire n25 = n3 ^ n19;
  wire n26 = (n22 & n25) | n24;
  wire n27 = n22 ^ n25;
  wire n28 = n16 ^ n26;
  wire n29 = (n16 & n26) | n18;
  wire n30 = n20 & n29;
  wire n31 = n20 ^ n29;
  wire n32 = n14 ^ n30;
  wire n33 = n14 & n30;
  wire n34 = n8 & n33;
  wire n35 = n8 ^ n33;
  assign O[0] = 1'b0;
  assign O[1] = 1'b0;
  assign O[2] = 1'b0;
  assign O[3] = n23;
  assign O[4] = n27;
  assign O[5] = n28;
  assign O[6] = n31;
  assign O[7] = n32;
  assign O[8] = n35;
  assign O[9] = n34;
endmodule
