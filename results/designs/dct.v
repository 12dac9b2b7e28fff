// Task: dct (approximate=both, scale=full, inputs=7)
// Inputs: camera, astronaut, chelsea, coffee, brick, grass, text
// Bound: ideal_psnr_db>=35
// Reached: ideal_psnr_db from 35.0189 to 38.8358
// Formats: A is the data, of 8 bits. B is the coefficient, of 6 bits.
//   Both are magnitudes. O stands for A * B, with no shift; negate it if the signs differ.
// Scaling: operands are shifted to their ports, rounded to the nearest and saturated.
//   A = the input's integer * 2^(1)
//   B = the coefficient * 2^(7)
//   The workload's documentation gives the scaling of any later pass or layer.
// This circuit is no general multiplier. It holds only for these coefficients.
//   B takes only the values 12, 24, 36, 45, 53, 59, 63.
// Written by dspbench 0.2.0: tailored, 8x6 unsigned
module mul_design (
  input  [7:0] A,
  input  [5:0] B,
  output [13:0] O
);
  wire n0 = ~(A[3] & B[4]);
  wire n1 = ~(A[5] & B[4]);
  wire n2 = ~(A[1] & B[5]);
  wire n3 = ~(A[7] & B[3]);
  wire n4 = ~(A[5] & B[5]);
  wire n5 = ~(A[6] & B[5]);
  wire n6 = ~(A[6] & B[4]);
  wire n7 = ~(A[5] & B[2]);
  wire n8 = ~(A[6] & B[3]);
  wire n9 = ~(A[4] & B[5]);
  wire n10 = ~(A[7] & B[1]);
  wire n11 = ~(A[2] & B[5]);
  wire n12 = A[5] & B[1];
  wire n13 = ~(A[5] & B[3]);
  wire n14 = ~(A[6] & B[2]);
  wire n15 = ~(A[7] & B[2]);
  wire n16 = ~(A[7] & B[5]);
  wire n17 = ~(A[3] & B[3]);
  wire n18 = ~(A[7] & B[4]);
  wire n19 = A[4] & B[3];
  wire n20 = ~(A[2] & B[4]);
  wire n21 = ~(A[3] & B[5]);
  wire n22 = ~(A[4] & B[4]);
  wire n23 = ~(n5 ^ n18);
  wire n24 = ~(n13 ^ n22);
  wire n25 = ~(n1 | n15);
  wire n26 = ~(n11 ^ n17);
  wire n27 = n11 | n17;
  wire n28 = ~(n16 & n20);
  wire n29 = ~((B[2] & n19) | n12);
  wire n30 = n1 ^ n15;
  wire n31 = n3 | n6;
  wire n32 = n5 | n18;
  wire n33 = ~(n10 ^ n14);
  wire n34 = n5 | ~n19;
  wire n35 = n1 | ~n19;
  wire n36 = ~(n3 ^ n6);
  wire n37 = ~(n8 ^ n9);
  wire n38 = ~((n2 | n26) & n27);
  wire n39 = n4 ^ n36;
  wire n40 = n2 ^ n26;
  wire n41 = n21 ^ n24;
  wire n42 = ~((n4 | n36) & n31);
  wire n43 = ~((n8 & n32) | n5);
  wire n44 = n19 ^ n29;
  wire n45 = ~((n24 | n41) & n35);
  wire n46 = ~(n7 ^ n43);
  wire n47 = ~(n23 ^ n42);
  wire n48 = ~(n19 & n44);
  wire n49 = n43 & ~n7;
  wire n50 = ~(n0 ^ n44);
  wire n51 = ~((n28 & n46) | n49);
  wire n52 = ~((n0 | n44) & n48);
  wire n53 = ~((n23 | n47) & n32);
  wire n54 = ~(n28 ^ n46);
  wire n55 = ~(n30 ^ n45);
  wire n56 = n16 ^ n53;
  wire n57 = n37 ^ n55;
  wire n58 = ~(n38 ^ n52);
  wire n59 = n33 ^ n51;
  wire n60 = n50 ^ n54;
  wire n61 = ~(n38 & n52);
  wire n62 = ~((n30 & n55) | n25);
  wire n63 = ~((n10 & n14) | n51);
  wire n64 = ~(n34 ^ n62);
  wire n65 = n34 | n62;
  wire n66 = ~(n41 ^ n59);
  wire n67 = ~(n50 | n60);
  wire n68 = n40 ^ n60;
  wire n69 = ~((n40 & n60) | n67);
  wire n70 = ~(n59 & n66);
  wire n71 = ~((n58 | n69) & n61);
  wire n72 = n58 ^ n69;
  wire n73 = n63 ^ n71;
  wire n74 = ~(n66 ^ n72);
  wire n75 = n63 & ~n73;
  wire n76 = ~((n66 | n74) & n70);
  wire n77 = ~(n73 ^ n76);
  wire n78 = ~((n73 & n76) | n75);
  wire n79 = ~((n64 | n78) & n65);
  wire n80 = ~(n64 ^ n78);
  wire n81 = ~(n57 ^ n77);
  wire n82 = ~((n37 & n55) | (n77 & n81));
  wire n83 = ~(n39 ^ n82);
  wire n84 = ~(n39 & n82);
  wire n85 = ~((n80 | n83) & n84);
  wire n86 = n80 ^ n83;
  wire n87 = n79 & n85;
  wire n88 = n79 ^ n85;
  wire n89 = n47 ^ n88;
  wire n90 = ~((n47 & n88) | n87);
  wire n91 = n56 ^ n90;
  wire n92 = ~((n32 & n91) | n16);
  assign O[0] = 1'b0;
  assign O[1] = 1'b0;
  assign O[2] = 1'b0;
  assign O[3] = 1'b0;
  assign O[4] = 1'b0;
  assign O[5] = 1'b0;
  assign O[6] = 1'b0;
  assign O[7] = n68;
  assign O[8] = n74;
  assign O[9] = n81;
  assign O[10] = n86;
  assign O[11] = n89;
  assign O[12] = n91;
  assign O[13] = n92;
endmodule
