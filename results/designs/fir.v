// Task: fir (taps=lowpass, tap_count=30, scale=full, inputs=6)
// Inputs: speech1, speech2, guitar, piano, tones, chirp
// Bound: ideal_sqnr_db>=30
// Reached: ideal_sqnr_db from 30.1304 to 38.6551
// Formats: A is the data, of 8 bits. B is the coefficient, of 6 bits.
//   Both are magnitudes. O stands for A * B, with no shift; negate it if the signs differ.
// Scaling: operands are shifted to their ports, rounded to the nearest and saturated.
//   A = the input's integer * 2^(-7)
//   B = the coefficient * 2^(7)
//   The workload's documentation gives the scaling of any later pass or layer.
// This circuit is no general multiplier. It holds only for these coefficients, and for data like these.
//   B takes only the values 0, 1, 2, 3, 4, 8, 9, 20, 55.
// Written by dspbench 0.1.0: tailored, 8x6 unsigned
module mul_design (
  input  [7:0] A,
  input  [5:0] B,
  output [13:0] O
);
  wire n0 = ~(A[7] & B[0]);
  wire n1 = ~(A[5] & B[1]);
  wire n2 = ~(A[4] & B[1]);
  wire n3 = ~(A[0] & B[4]);
  wire n4 = ~(A[6] & B[1]);
  wire n5 = ~(A[2] & B[2]);
  wire n6 = ~(A[6] & B[3]);
  wire n7 = ~(A[7] & B[1]);
  wire n8 = ~(A[5] & B[3]);
  wire n9 = ~(A[6] & B[2]);
  wire n10 = ~(A[4] & B[3]);
  wire n11 = ~(A[3] & B[2]);
  wire n12 = ~(A[1] & B[4]);
  wire n13 = ~(A[7] & B[2]);
  wire n14 = ~(A[4] & B[2]);
  wire n15 = ~(A[3] & B[3]);
  wire n16 = A[5] & B[2];
  wire n17 = ~(n0 & n10);
  wire n18 = ~(n14 & n15);
  wire n19 = B[5] & ~n14;
  wire n20 = B[4] & ~n13;
  wire n21 = B[4] & ~n14;
  wire n22 = n3 | n12;
  wire n23 = ~(n7 ^ n9);
  wire n24 = ~(n3 ^ n12);
  wire n25 = n12 | ~B[5];
  wire n26 = B[4] & ~n9;
  wire n27 = B[4] & ~n11;
  wire n28 = ~(B[4] & n16);
  wire n29 = n5 | ~B[4];
  wire n30 = n13 ^ n19;
  wire n31 = B[5] & ~n29;
  wire n32 = n7 | ~n20;
  wire n33 = ~((A[7] & B[3]) | n26);
  wire n34 = ~(n1 | n28);
  wire n35 = ~(B[5] & n26);
  wire n36 = n4 ^ n23;
  wire n37 = ~(n25 | n29);
  wire n38 = ~(B[5] & n27);
  wire n39 = n11 ^ n24;
  wire n40 = n25 ^ n29;
  wire n41 = ~(n16 ^ n27);
  wire n42 = ~(n6 & n28);
  wire n43 = ~(n1 ^ n41);
  wire n44 = ~(n8 & n38);
  wire n45 = ~((n24 | n39) & n22);
  wire n46 = ~(n30 ^ n42);
  wire n47 = ~((n4 | n23) & n35);
  wire n48 = ~(n31 & n39);
  wire n49 = ~((B[3] | n31) & A[2]);
  wire n50 = n33 ^ n34;
  wire n51 = ~((n21 & n40) | n37);
  wire n52 = ~((B[5] | n5) & n38);
  wire n53 = ~(n28 | n35);
  wire n54 = n19 & ~n38;
  wire n55 = n32 | ~n19;
  wire n56 = ~(n17 | n31);
  wire n57 = ~(n18 ^ n40);
  wire n58 = ~(n20 ^ n35);
  wire n59 = ~((n34 | n41) & n16);
  wire n60 = ~(n39 ^ n49);
  wire n61 = n21 ^ n44;
  wire n62 = n32 | ~n58;
  wire n63 = ~(n43 | n56);
  wire n64 = n2 ^ n45;
  wire n65 = ~(n47 ^ n54);
  wire n66 = ~(n19 & n45);
  wire n67 = ~((n28 | n30) & n55);
  wire n68 = n43 ^ n56;
  wire n69 = n48 ^ n64;
  wire n70 = ~(n36 & n61);
  wire n71 = ~((n48 | n64) & n66);
  wire n72 = ~(n54 & n65);
  wire n73 = ~(n36 ^ n61);
  wire n74 = n50 ^ n67;
  wire n75 = ~(n57 ^ n69);
  wire n76 = n51 ^ n71;
  wire n77 = ~((n67 & n74) | n53);
  wire n78 = ~((n57 | n75) & n76);
  wire n79 = ~(n71 & n76);
  wire n80 = ~((n68 & n78) | n63);
  wire n81 = ~(n59 | n79);
  wire n82 = n68 ^ n78;
  wire n83 = n59 ^ n79;
  wire n84 = n80 ^ n83;
  wire n85 = ~((n83 & n84) | n81);
  wire n86 = n73 ^ n84;
  wire n87 = ~((n73 | n84) & n70);
  wire n88 = ~(n46 & n87);
  wire n89 = ~(n65 ^ n85);
  wire n90 = ~((n65 | n85) & n72);
  wire n91 = ~(n46 ^ n87);
  wire n92 = ~((n89 | n91) & n88);
  wire n93 = n89 ^ n91;
  wire n94 = ~(n90 ^ n92);
  wire n95 = n74 ^ n94;
  wire n96 = ~(n94 | n95);
  wire n97 = ~((n90 & n94) | n96);
  wire n98 = n77 | n97;
  wire n99 = ~(n77 ^ n97);
  wire n100 = ~(n58 ^ n99);
  wire n101 = ~((n99 | n100) & n98);
  wire n102 = ~(n62 | n101);
  wire n103 = ~(n62 ^ n101);
  wire n104 = ~(n32 | n102);
  assign O[0] = 1'b0;
  assign O[1] = 1'b0;
  assign O[2] = 1'b0;
  assign O[3] = 1'b0;
  assign O[4] = n52;
  assign O[5] = n60;
  assign O[6] = n75;
  assign O[7] = n82;
  assign O[8] = n86;
  assign O[9] = n93;
  assign O[10] = n95;
  assign O[11] = n100;
  assign O[12] = n103;
  assign O[13] = n104;
endmodule
