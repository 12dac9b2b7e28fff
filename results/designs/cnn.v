// Task: cnn (model=fashion-cnn, inputs=1, scale=full, operands=auto, input_hash=11ac0a5b49a4b29e)
// Inputs: fashion-mnist
// Bound: accuracy_percent>=89
// Reached: accuracy_percent 89.2000
// Formats: A is the data, of 5 bits. B is the coefficient, of 3 bits.
//   Both are magnitudes. O stands for A * B, with no shift; negate it if the signs differ.
// Scaling: operands are shifted to their ports, rounded to the nearest and saturated.
//   The workload's documentation gives the scaling of any later pass or layer.
// This circuit is no general multiplier. It holds only for these coefficients.
//   B takes only the values 0, 1, 2, 3, 4, 5, 6, 7.
// Written by dspbench 0.2.0: tailored, 5x3 unsigned
module tailored (
  input  [4:0] A,
  input  [2:0] B,
  output [7:0] O
);
  wire n0 = A[1] & B[1];
  wire n1 = A[3] & B[2];
  wire n2 = A[2] & B[1];
  wire n3 = A[1] & B[2];
  wire n4 = (B[1] | B[2]) & A[0];
  wire n5 = A[3] & B[0];
  wire n6 = A[3] & B[1];
  wire n7 = A[4] & B[1];
  wire n8 = A[4] & B[2];
  wire n9 = A[2] & B[2];
  wire n10 = A[4] & B[0];
  wire n11 = A[1] & B[0];
  wire n12 = n1 & n7;
  wire n13 = n3 ^ n5;
  wire n14 = (A[2] & B[0]) | n0;
  wire n15 = n3 & n5;
  wire n16 = n1 ^ n7;
  wire n17 = n6 ^ n10;
  wire n18 = n6 & n10;
  wire n19 = (n9 & n17) | n18;
  wire n20 = n8 ^ n12;
  wire n21 = n11 & n14;
  wire n22 = n9 ^ n17;
  wire n23 = n8 & n12;
  wire n24 = n11 ^ n14;
  wire n25 = (n4 & n24) | n21;
  wire n26 = n4 ^ n24;
  wire n27 = n2 ^ n25;
  wire n28 = n2 & n25;
  wire n29 = (n13 & n27) | n28;
  wire n30 = n13 ^ n27;
  wire n31 = n15 ^ n29;
  wire n32 = n15 & n29;
  wire n33 = n22 ^ n31;
  wire n34 = (n22 & n31) | n32;
  wire n35 = n19 ^ n34;
  wire n36 = n19 & n34;
  wire n37 = (n16 & n35) | n36;
  wire n38 = n16 ^ n35;
  wire n39 = n20 ^ n37;
  wire n40 = (n20 & n37) | n23;
  assign O[0] = 1'b0;
  assign O[1] = 1'b0;
  assign O[2] = n26;
  assign O[3] = n30;
  assign O[4] = n33;
  assign O[5] = n38;
  assign O[6] = n39;
  assign O[7] = n40;
endmodule
