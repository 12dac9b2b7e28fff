// Task: fir (taps=lowpass, tap_count=30, scale=full, inputs=6)
// Inputs: speech1, speech2, guitar, piano, tones, chirp
// Bound: ideal_sqnr_db>=30, stopband_db>=40
// Reached: ideal_sqnr_db from 30.1128 to 36.9482
// Reached: stopband_db 40.2862
// Formats: A is the data, of 8 bits. B is the coefficient, of 9 bits.
//   Both are magnitudes. O stands for A * B, with no shift; negate it if the signs differ.
// Scaling: operands are shifted to their ports, rounded to the nearest and saturated.
//   A = the input's integer * 2^(-7)
//   B = the coefficient * 2^(10)
//   The workload's documentation gives the scaling of any later pass or layer.
// This circuit is no general multiplier. It holds only for these coefficients.
//   B takes only the values 0, 1, 3, 8, 9, 18, 25, 35, 67, 69, 163, 444.
// Written by dspbench 0.2.0: tailored, 8x9 unsigned
module mul_design (
  input  [7:0] A,
  input  [8:0] B,
  output [16:0] O
);
  wire n0 = ~(A[5] & B[4]);
  wire n1 = ~(A[7] & B[3]);
  wire n2 = ~(A[5] & B[5]);
  wire n3 = ~(A[6] & B[5]);
  wire n4 = ~(A[3] & B[6]);
  wire n5 = ~(A[6] & B[4]);
  wire n6 = A[2] & B[5];
  wire n7 = ~(A[4] & B[5]);
  wire n8 = ~(A[7] & B[7]);
  wire n9 = ~(A[6] & B[6]);
  wire n10 = ~(A[5] & B[7]);
  wire n11 = ~(A[0] & B[7]);
  wire n12 = ~(A[1] & B[7]);
  wire n13 = ~((B[6] | B[7]) & A[1]);
  wire n14 = ~(A[2] & B[6]);
  wire n15 = ~(A[7] & B[5]);
  wire n16 = ~(A[7] & B[4]);
  wire n17 = ~(A[7] & B[6]);
  wire n18 = ~(A[5] & B[6]);
  wire n19 = ~(A[3] & B[5]);
  wire n20 = ~(A[4] & B[4]);
  wire n21 = n11 ^ n12;
  wire n22 = n9 & n10;
  wire n23 = ~(B[8] & n6);
  wire n24 = ~(n0 & n4);
  wire n25 = ~(n11 | n12);
  wire n26 = ~(n1 & n2);
  wire n27 = B[8] & ~n8;
  wire n28 = n3 | ~B[7];
  wire n29 = ~(B[7] & n6);
  wire n30 = n12 | ~B[8];
  wire n31 = n2 | n8;
  wire n32 = B[3] & ~n5;
  wire n33 = B[7] & ~n19;
  wire n34 = n10 | ~B[8];
  wire n35 = ~(n3 & n18);
  wire n36 = ~(n14 & n19);
  wire n37 = B[7] & ~n7;
  wire n38 = n29 | n30;
  wire n39 = ~(n17 & n28);
  wire n40 = ~((n21 & n33) | n25);
  wire n41 = ~(B[8] & n33);
  wire n42 = ~(n28 | n34);
  wire n43 = ~(n5 ^ n26);
  wire n44 = ~(n15 ^ n22);
  wire n45 = ~n27;
  wire n46 = ~(B[8] & n37);
  wire n47 = ~(n21 ^ n36);
  wire n48 = ~(n7 & n34);
  wire n49 = ~((A[4] & B[6]) | n33);
  wire n50 = n5 | n28;
  wire n51 = ~(n6 | n33);
  wire n52 = ~(n29 ^ n30);
  wire n53 = ~(n13 & n51);
  wire n54 = ~(n32 | n48);
  wire n55 = n40 ^ n52;
  wire n56 = ~((n12 | n51) & n31);
  wire n57 = n43 ? n33 : n26;
  wire n58 = ~(n34 ^ n39);
  wire n59 = n8 ^ n50;
  wire n60 = n43 ^ n49;
  wire n61 = n37 ^ n41;
  wire n62 = n31 ^ n58;
  wire n63 = ~((n52 | n55) & n38);
  wire n64 = n20 ^ n56;
  wire n65 = n24 ^ n54;
  wire n66 = ~(n27 & n59);
  wire n67 = ~(n16 ^ n57);
  wire n68 = ~(n0 | n54);
  wire n69 = ~(n35 ^ n61);
  wire n70 = n57 & ~n16;
  wire n71 = ~(n37 & n61);
  wire n72 = (n47 | n64) & n46;
  wire n73 = ~((n58 & n62) | n42);
  wire n74 = n47 ^ n64;
  wire n75 = ~(n23 ^ n68);
  wire n76 = ~((n61 | n69) & n71);
  wire n77 = ~(n63 ^ n75);
  wire n78 = ~(n46 ^ n76);
  wire n79 = n65 ^ n72;
  wire n80 = ~(n46 | n78);
  wire n81 = ~(n72 | n79);
  wire n82 = n75 ? n77 : n68;
  wire n83 = n55 ^ n79;
  wire n84 = ~(n67 ^ n82);
  wire n85 = n66 & n81;
  wire n86 = (n82 & n84) | n70;
  wire n87 = ~((n55 & n79) | n85);
  wire n88 = ~(n60 ^ n87);
  wire n89 = (n78 & n86) | n80;
  wire n90 = ~(n78 ^ n86);
  wire n91 = n87 | ~n88;
  wire n92 = n77 ^ n88;
  wire n93 = n62 ^ n89;
  wire n94 = ~((n77 | n92) & n91);
  wire n95 = ~(n69 & n94);
  wire n96 = ~(n69 ^ n94);
  wire n97 = n84 ^ n96;
  wire n98 = (n84 | n96) & n95;
  wire n99 = n44 | n98;
  wire n100 = n44 ^ n98;
  wire n101 = ~(n90 ^ n100);
  wire n102 = (n90 | n101) & n99;
  wire n103 = n102 | ~n89;
  wire n104 = n93 ^ n102;
  wire n105 = ~((n62 | n104) & n103);
  wire n106 = n105 & ~n73;
  wire n107 = ~(n73 ^ n105);
  wire n108 = n59 ^ n107;
  wire n109 = (n59 & n107) | n106;
  wire n110 = ~(n66 ^ n109);
  wire n111 = ~((n28 & n110) | n45);
  assign O[0] = 1'b0;
  assign O[1] = 1'b0;
  assign O[2] = 1'b0;
  assign O[3] = 1'b0;
  assign O[4] = 1'b0;
  assign O[5] = 1'b0;
  assign O[6] = 1'b0;
  assign O[7] = n53;
  assign O[8] = n74;
  assign O[9] = n83;
  assign O[10] = n92;
  assign O[11] = n97;
  assign O[12] = n101;
  assign O[13] = n104;
  assign O[14] = n108;
  assign O[15] = n110;
  assign O[16] = n111;
endmodule
