// Task: fir (taps=lowpass, tap_count=30, scale=full, inputs=6)
// Inputs: speech1, speech2, guitar, piano, tones, chirp
// Bound: ideal_sqnr_db>=30
// Reached: ideal_sqnr_db from 30.1020 to 37.6552
// Formats: A is the data, of 11 bits. B is the coefficient, of 6 bits.
//   Both are magnitudes. O stands for A * B, with no shift; negate it if the signs differ.
// Scaling: operands are shifted to their ports, rounded to the nearest and saturated.
//   A = the input's integer * 2^(-4)
//   B = the coefficient * 2^(7)
//   The workload's documentation gives the scaling of any later pass or layer.
// This circuit is no general multiplier. It holds only for these coefficients, and for data like these.
//   B takes only the values 0, 1, 2, 3, 4, 8, 9, 20, 55.
// Written by dspbench 0.1.0: tailored, 11x6 unsigned
module mul_design (
  input  [10:0] A,
  input  [5:0] B,
  output [16:0] O
);
  wire n0 = A[3] & B[4];
  wire n1 = ~(A[10] & B[0]);
  wire n2 = ~(A[8] & B[3]);
  wire n3 = ~(A[5] & B[2]);
  wire n4 = ~(A[10] & B[1]);
  wire n5 = ~(A[6] & B[2]);
  wire n6 = ~(A[9] & B[3]);
  wire n7 = ~(A[9] & B[2]);
  wire n8 = A[4] & B[4];
  wire n9 = A[10] & B[3];
  wire n10 = ~(A[8] & B[4]);
  wire n11 = ~(A[6] & B[3]);
  wire n12 = ~(A[9] & B[4]);
  wire n13 = A[10] & B[4];
  wire n14 = ~(A[10] & B[2]);
  wire n15 = ~(A[8] & B[2]);
  wire n16 = ~(A[5] & B[4]);
  wire n17 = ~(A[8] & B[1]);
  wire n18 = ~(A[7] & B[2]);
  wire n19 = ~(A[7] & B[1]);
  wire n20 = ~(A[7] & B[3]);
  wire n21 = A[7] & B[4];
  wire n22 = ~(A[9] & B[1]);
  wire n23 = A[7] & B[5];
  wire n24 = ~(n6 & n10);
  wire n25 = B[4] & ~n22;
  wire n26 = B[5] & n0;
  wire n27 = n14 | ~B[5];
  wire n28 = ~(n1 & n15);
  wire n29 = B[5] ? A[2] : n0;
  wire n30 = n4 & n7;
  wire n31 = n5 | ~B[4];
  wire n32 = n5 | ~B[5];
  wire n33 = ~(n17 & n18);
  wire n34 = B[4] & ~n17;
  wire n35 = ~(n14 ^ n23);
  wire n36 = n16 | ~B[5];
  wire n37 = ~n9;
  wire n38 = n3 ^ n8;
  wire n39 = ~(B[5] & n8);
  wire n40 = ~(n2 ^ n32);
  wire n41 = ~(n16 ^ n39);
  wire n42 = ~(n9 | n34);
  wire n43 = ~(n13 ^ n25);
  wire n44 = ~(n22 | n30);
  wire n45 = ~(n22 ^ n30);
  wire n46 = (A[5] & B[3]) | n29;
  wire n47 = n16 | n39;
  wire n48 = n31 | n36;
  wire n49 = n35 | ~n23;
  wire n50 = n25 & ~n27;
  wire n51 = n28 ^ n34;
  wire n52 = ~(n8 & n38);
  wire n53 = n5 ^ n38;
  wire n54 = n12 | ~n34;
  wire n55 = n20 & n31;
  wire n56 = ~(n21 ^ n40);
  wire n57 = ~(n35 ^ n44);
  wire n58 = ~((n19 & n47) | (n41 & n52));
  wire n59 = n54 & ~n50;
  wire n60 = ~((n16 & n18) | n40);
  wire n61 = n12 ^ n42;
  wire n62 = ~((n5 | n38) & n52);
  wire n63 = ~n49;
  wire n64 = ~((n29 & n53) | n50);
  wire n65 = ~(n43 ^ n54);
  wire n66 = n36 ^ n55;
  wire n67 = n19 ^ n41;
  wire n68 = ~(n11 & n42);
  wire n69 = ~(n26 ^ n62);
  wire n70 = ~(n51 ^ n66);
  wire n71 = n24 ^ n57;
  wire n72 = n27 ^ n59;
  wire n73 = (n46 | n53) & n64;
  wire n74 = ~(n33 ^ n68);
  wire n75 = ~(n48 ^ n56);
  wire n76 = ~(n51 & n66);
  wire n77 = ~(n26 & n62);
  wire n78 = n10 | n57;
  wire n79 = ~((n35 & n44) | n63);
  wire n80 = ~(n67 ^ n74);
  wire n81 = ~(n64 ^ n69);
  wire n82 = ~((n64 | n69) & n77);
  wire n83 = ~(n45 ^ n75);
  wire n84 = ~(n80 ^ n81);
  wire n85 = n58 ^ n82;
  wire n86 = n75 & ~n83;
  wire n87 = ~(n58 | n85);
  wire n88 = n80 ? n84 : n74;
  wire n89 = n85 ^ n88;
  wire n90 = ~((n70 | n89) & n76);
  wire n91 = ~(n58 & n89);
  wire n92 = n70 ^ n89;
  wire n93 = (n87 | n88) & n91;
  wire n94 = ~((n10 & n37) | n93);
  wire n95 = ~(n34 ^ n93);
  wire n96 = n90 ^ n95;
  wire n97 = (n90 & n95) | n94;
  wire n98 = ~(n60 | n97);
  wire n99 = n83 ^ n96;
  wire n100 = ~((n83 & n96) | n86);
  wire n101 = n60 ^ n97;
  wire n102 = n100 ^ n101;
  wire n103 = ~((n100 & n101) | n98);
  wire n104 = n71 ^ n102;
  wire n105 = ~((n71 | n102) & n78);
  wire n106 = n103 & ~n79;
  wire n107 = n79 ^ n103;
  wire n108 = ~(n61 ^ n105);
  wire n109 = n49 | ~n106;
  wire n110 = ~(n61 & n105);
  wire n111 = n107 ^ n108;
  wire n112 = (n107 | n111) & n110;
  wire n113 = ~(n106 ^ n112);
  wire n114 = n109 | n112;
  wire n115 = ~(n65 ^ n113);
  wire n116 = ~n113;
  wire n117 = (n65 | n116) & n114;
  wire n118 = ~(n72 ^ n117);
  wire n119 = n72 & ~n117;
  wire n120 = (n13 & n119) | n50;
  assign O[0] = 1'b0;
  assign O[1] = 1'b0;
  assign O[2] = 1'b0;
  assign O[3] = 1'b0;
  assign O[4] = 1'b0;
  assign O[5] = 1'b0;
  assign O[6] = 1'b0;
  assign O[7] = 1'b0;
  assign O[8] = n73;
  assign O[9] = n84;
  assign O[10] = n92;
  assign O[11] = n99;
  assign O[12] = n104;
  assign O[13] = n111;
  assign O[14] = n115;
  assign O[15] = n118;
  assign O[16] = n120;
endmodule
