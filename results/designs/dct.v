// Task: dct (approximate=both, scale=full, inputs=7)
// Inputs: camera, astronaut, chelsea, coffee, brick, grass, text
// Bound: ideal_psnr_db>=35
// Reached: ideal_psnr_db from 35.2344 to 38.7946
// Formats: A is the data, of 8 bits. B is the coefficient, of 6 bits.
//   Both are magnitudes. O stands for A * B, with no shift; negate it if the signs differ.
// Scaling: operands are shifted to their ports, rounded to the nearest and saturated.
//   A = the input's integer * 2^(1)
//   B = the coefficient * 2^(7)
//   The workload's documentation gives the scaling of any later pass or layer.
// This circuit is no general multiplier. It holds only for these coefficients, and for data like these.
//   B takes only the values 12, 24, 36, 45, 53, 59, 63.
// Written by dspbench 0.1.0: tailored, 8x6 unsigned
module mul_design (
  input  [7:0] A,
  input  [5:0] B,
  output [13:0] O
);
  wire n0 = ~(A[1] & B[5]);
  wire n1 = ~(A[5] & B[5]);
  wire n2 = ~(A[6] & B[5]);
  wire n3 = ~(A[4] & B[5]);
  wire n4 = A[5] & B[4];
  wire n5 = ~(A[2] & B[5]);
  wire n6 = ~(A[5] & B[3]);
  wire n7 = ~(A[6] & B[2]);
  wire n8 = ~(A[7] & B[2]);
  wire n9 = ~(A[4] & B[2]);
  wire n10 = A[6] & B[4];
  wire n11 = A[3] & B[4];
  wire n12 = ~(A[3] & B[3]);
  wire n13 = ~(A[7] & B[4]);
  wire n14 = A[7] & B[5];
  wire n15 = A[5] & B[2];
  wire n16 = ~(A[3] & B[5]);
  wire n17 = A[7] & B[3];
  wire n18 = ~(A[4] & B[4]);
  wire n19 = ~(n0 | n5);
  wire n20 = ~(n6 ^ n7);
  wire n21 = n3 | ~n4;
  wire n22 = A[7] & n10;
  wire n23 = n6 | n7;
  wire n24 = n9 | ~B[3];
  wire n25 = n3 ^ n4;
  wire n26 = (A[2] & B[4]) | n4;
  wire n27 = n10 ^ n17;
  wire n28 = n2 ^ n13;
  wire n29 = ~((B[3] | n2) & A[6]);
  wire n30 = n11 ^ n15;
  wire n31 = ~(n8 ^ n29);
  wire n32 = ~(n1 ^ n27);
  wire n33 = ~(A[4] & n24);
  wire n34 = n11 & ~n30;
  wire n35 = ~((n16 | n20) & n23);
  wire n36 = ~(n16 ^ n20);
  wire n37 = ~n22;
  wire n38 = n12 ^ n30;
  wire n39 = ~((n0 & n5) | n19);
  wire n40 = ~(n2 | n29);
  wire n41 = ~(A[7] & n40);
  wire n42 = ~(n31 ^ n35);
  wire n43 = A[7] ^ n40;
  wire n44 = ~((n30 & n38) | n34);
  wire n45 = ~(n26 ^ n33);
  wire n46 = n25 ^ n42;
  wire n47 = n22 & ~n41;
  wire n48 = ~(n18 ^ n41);
  wire n49 = n38 ^ n45;
  wire n50 = n31 ? n8 : n42;
  wire n51 = n38 | ~n45;
  wire n52 = ~((n33 | n45) & n24);
  wire n53 = n39 ^ n43;
  wire n54 = ~((n39 & n43) | n19);
  wire n55 = ~n42;
  wire n56 = ~(n44 ^ n48);
  wire n57 = ~(n52 ^ n54);
  wire n58 = ~(n49 ^ n53);
  wire n59 = ~n47;
  wire n60 = n52 & ~n54;
  wire n61 = ~(n47 & n48);
  wire n62 = n21 ^ n50;
  wire n63 = (n44 | n48) & n61;
  wire n64 = ~((n1 & n37) | (n32 & n59));
  wire n65 = ~(n21 | n62);
  wire n66 = n36 ^ n56;
  wire n67 = ~((n49 | n58) & n51);
  wire n68 = ~(n57 ^ n67);
  wire n69 = ~((n28 & n64) | n22);
  wire n70 = n36 | n66;
  wire n71 = n28 ^ n64;
  wire n72 = (n57 & n67) | n60;
  wire n73 = ~(n66 ^ n68);
  wire n74 = n63 ^ n72;
  wire n75 = ~(n14 ^ n69);
  wire n76 = ~((n68 | n73) & n70);
  wire n77 = n74 & ~n63;
  wire n78 = n74 ^ n76;
  wire n79 = (n76 & n78) | n77;
  wire n80 = n46 ^ n78;
  wire n81 = n62 ^ n79;
  wire n82 = ~((n62 & n79) | n65);
  wire n83 = (n46 & n55) | (n78 & n80);
  wire n84 = ~(n32 ^ n83);
  wire n85 = ~(n83 | n84);
  wire n86 = n81 ^ n84;
  wire n87 = (n81 & n84) | n85;
  wire n88 = n82 ^ n87;
  wire n89 = ~n88;
  wire n90 = ~(n71 ^ n88);
  wire n91 = ~((n87 | n89) & n71);
  wire n92 = ~(n75 ^ n91);
  wire n93 = ~(n69 & n91);
  wire n94 = n14 & n93;
  assign O[0] = 1'b0;
  assign O[1] = 1'b0;
  assign O[2] = 1'b0;
  assign O[3] = 1'b0;
  assign O[4] = 1'b0;
  assign O[5] = 1'b0;
  assign O[6] = 1'b0;
  assign O[7] = n58;
  assign O[8] = n73;
  assign O[9] = n80;
  assign O[10] = n86;
  assign O[11] = n90;
  assign O[12] = n92;
  assign O[13] = n94;
endmodule
