// Task: fft (size=256, scale=full, inputs=6)
// Inputs: speech1, speech2, guitar, piano, tones, chirp
// Bound: ideal_sqnr_db>=30
// Reached: ideal_sqnr_db from 30.0801 to 31.9906
// Formats: A is the data, of 11 bits. B is the coefficient, of 6 bits.
//   Both are magnitudes. O stands for A * B, with no shift; negate it if the signs differ.
// Scaling: operands are shifted to their ports, rounded to the nearest and saturated.
//   A = the input's integer * 2^(-4)
//   The workload's documentation gives the scaling of any later pass or layer.
// This circuit is no general multiplier. It holds only for these coefficients, and for data like these.
//   B takes only the values 2, 3, 5, 6, 8, 9, 11, 12, 14, 16, 17, 19, 20, 22, 23, 24, 26, 27, 29, 30, 32, 33, 34, 36, 37, 38, 39, 41, 42, 43, 44, 45, 46, 47, 48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 58, 59, 60, 61, 62, 63.
// Written by dspbench 0.1.0: tailored, 11x6 unsigned
module mul_design (
  input  [10:0] A,
  input  [5:0] B,
  output [16:0] O
);
  wire n0 = ~(A[9] & B[5]);
  wire n1 = ~(A[10] & B[3]);
  wire n2 = ~(A[10] & B[0]);
  wire n3 = ~(A[2] & B[5]);
  wire n4 = ~(A[6] & B[4]);
  wire n5 = ~(A[8] & B[3]);
  wire n6 = A[8] & B[1];
  wire n7 = ~(A[8] & B[5]);
  wire n8 = ~(A[5] & B[5]);
  wire n9 = A[4] & B[5];
  wire n10 = ~(A[3] & B[4]);
  wire n11 = ~(A[10] & B[5]);
  wire n12 = ~(A[10] & B[1]);
  wire n13 = ~(A[9] & B[3]);
  wire n14 = ~(A[9] & B[2]);
  wire n15 = ~(A[9] & B[0]);
  wire n16 = ~(A[4] & B[4]);
  wire n17 = ~(A[7] & B[4]);
  wire n18 = ~(A[8] & B[4]);
  wire n19 = ~(A[6] & B[3]);
  wire n20 = ~(A[9] & B[4]);
  wire n21 = ~(A[10] & B[2]);
  wire n22 = ~(A[8] & B[2]);
  wire n23 = ~(A[5] & B[4]);
  wire n24 = ~((A[5] | A[10]) & B[3]);
  wire n25 = ~(A[8] & B[0]);
  wire n26 = ~(A[7] & B[1]);
  wire n27 = A[7] & B[2];
  wire n28 = ~(A[7] & B[3]);
  wire n29 = ~(A[10] & B[4]);
  wire n30 = ~(A[9] & B[1]);
  wire n31 = ~(A[7] & B[5]);
  wire n32 = ~(A[6] & B[5]);
  wire n33 = n15 | n23;
  wire n34 = n22 | n28;
  wire n35 = ~(B[2] | n19);
  wire n36 = n2 | n30;
  wire n37 = ~(n0 | n29);
  wire n38 = ~(n22 ^ n28);
  wire n39 = n13 | n18;
  wire n40 = ~(A[3] & n10);
  wire n41 = ~((n25 & n26) | n6);
  wire n42 = n26 | n29;
  wire n43 = ~(n5 ^ n14);
  wire n44 = ~(n13 ^ n18);
  wire n45 = n10 | ~B[5];
  wire n46 = ~(n12 ^ n17);
  wire n47 = ~(n15 ^ n23);
  wire n48 = ~(n2 ^ n30);
  wire n49 = n1 ^ n20;
  wire n50 = ~(n9 ^ n35);
  wire n51 = n31 ^ n44;
  wire n52 = n8 ^ n38;
  wire n53 = n21 ^ n42;
  wire n54 = n24 ^ n47;
  wire n55 = n4 ^ n48;
  wire n56 = ~((n8 | n38) & n34);
  wire n57 = ~((n4 | n48) & n36);
  wire n58 = ~n37;
  wire n59 = n3 ^ n40;
  wire n60 = n27 ^ n41;
  wire n61 = ~(n32 ^ n43);
  wire n62 = ~(n7 ^ n49);
  wire n63 = ~((n27 & n41) | n6);
  wire n64 = ~(n19 | n35);
  wire n65 = ~((n0 & n29) | n37);
  wire n66 = (n5 | n14) & (n32 | n43);
  wire n67 = ~((n31 | n44) & n39);
  wire n68 = ~(n16 | n45);
  wire n69 = ~((n3 | n40) & n45);
  wire n70 = ~(n56 ^ n57);
  wire n71 = ~((n21 & n42) | (n53 & n66));
  wire n72 = n50 ^ n60;
  wire n73 = ~(n16 ^ n69);
  wire n74 = ~((n47 | n54) & n33);
  wire n75 = (n1 & n20) | (n49 & n62);
  wire n76 = ~((n9 & n35) | n64);
  wire n77 = ~(n53 ^ n66);
  wire n78 = ~(n54 ^ n73);
  wire n79 = ~(n67 ^ n71);
  wire n80 = ~(n51 ^ n77);
  wire n81 = ~((n54 & n73) | n68);
  wire n82 = n63 | ~n74;
  wire n83 = ~(n60 & n72);
  wire n84 = ~(n65 ^ n75);
  wire n85 = ~(n51 & n77);
  wire n86 = n63 ^ n74;
  wire n87 = ~((n72 | n78) & n83);
  wire n88 = n76 ^ n86;
  wire n89 = ~((n76 | n86) & n82);
  wire n90 = n72 ^ n78;
  wire n91 = (n29 & n84) | (n58 & n75);
  wire n92 = ~(n55 ^ n88);
  wire n93 = n70 ^ n89;
  wire n94 = n70 ? n56 : n89;
  wire n95 = ~(n55 & n88);
  wire n96 = ~(n11 ^ n91);
  wire n97 = ~(n81 ^ n87);
  wire n98 = ~(n52 ^ n97);
  wire n99 = ~(n61 | n93);
  wire n100 = ~(n81 | n97);
  wire n101 = ~((n92 | n98) & n95);
  wire n102 = ~((n52 & n97) | n100);
  wire n103 = ~((n61 & n93) | n99);
  wire n104 = n92 ^ n98;
  wire n105 = n102 | ~n101;
  wire n106 = n101 ^ n102;
  wire n107 = ~((n46 | n106) & n105);
  wire n108 = n46 ^ n106;
  wire n109 = ~(n94 & n107);
  wire n110 = ~(n94 ^ n107);
  wire n111 = n103 ^ n108;
  wire n112 = ~((n103 & n108) | n99);
  wire n113 = ~(n110 ^ n112);
  wire n114 = ~((n110 | n112) & n109);
  wire n115 = ~((n80 | n113) & n85);
  wire n116 = n79 ^ n114;
  wire n117 = n80 ^ n113;
  wire n118 = n79 ? n71 : n114;
  wire n119 = ~(n62 ^ n115);
  wire n120 = ~(n62 & n115);
  wire n121 = n84 ^ n118;
  wire n122 = ~((n116 | n119) & n120);
  wire n123 = n116 ^ n119;
  wire n124 = n121 ^ n122;
  wire n125 = ~((n118 | n122) & n84);
  wire n126 = ~((n91 & n125) | n11);
  wire n127 = n96 ^ n125;
  assign O[0] = 1'b0;
  assign O[1] = 1'b0;
  assign O[2] = 1'b0;
  assign O[3] = 1'b0;
  assign O[4] = 1'b0;
  assign O[5] = 1'b0;
  assign O[6] = 1'b0;
  assign O[7] = 1'b0;
  assign O[8] = n59;
  assign O[9] = n90;
  assign O[10] = n104;
  assign O[11] = n111;
  assign O[12] = n117;
  assign O[13] = n123;
  assign O[14] = n124;
  assign O[15] = n127;
  assign O[16] = n126;
endmodule
