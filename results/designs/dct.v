// Task: dct (approximate=both, scale=full, inputs=7)
// Inputs: camera, astronaut, chelsea, coffee, brick, grass, text
// Bound: ideal_psnr_db>=35
// Reached: ideal_psnr_db from 35.0588 to 38.7335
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
  wire n0 = ~(A[3] & B[4]);
  wire n1 = ~(A[5] & B[4]);
  wire n2 = ~(A[1] & B[5]);
  wire n3 = ~(A[7] & B[3]);
  wire n4 = ~(A[6] & B[5]);
  wire n5 = ~(A[6] & B[4]);
  wire n6 = ~(A[6] & B[3]);
  wire n7 = ~(A[4] & B[5]);
  wire n8 = ~(A[2] & B[5]);
  wire n9 = ~(A[5] & B[3]);
  wire n10 = ~(A[6] & B[2]);
  wire n11 = ~(A[4] & B[3]);
  wire n12 = ~(A[7] & B[2]);
  wire n13 = ~(A[7] & B[5]);
  wire n14 = ~(A[3] & B[3]);
  wire n15 = ~(A[7] & B[4]);
  wire n16 = A[5] & B[5];
  wire n17 = ~(A[2] & B[4]);
  wire n18 = ~(A[3] & B[5]);
  wire n19 = ~(A[4] & B[4]);
  wire n20 = ~(n2 | n8);
  wire n21 = ~(n4 ^ n15);
  wire n22 = ~(n9 ^ n10);
  wire n23 = n3 ^ n5;
  wire n24 = ~(n1 | n7);
  wire n25 = n6 ^ n12;
  wire n26 = n3 ^ n6;
  wire n27 = n5 | ~A[7];
  wire n28 = n0 | n1;
  wire n29 = ~((n1 | n16) & A[5]);
  wire n30 = n11 | ~B[2];
  wire n31 = n6 | ~A[7];
  wire n32 = ~(n1 ^ n7);
  wire n33 = n30 & ~n19;
  wire n34 = ~(n15 | n31);
  wire n35 = ~(n12 | n31);
  wire n36 = n18 ^ n22;
  wire n37 = ~(n16 ^ n23);
  wire n38 = ~(n19 & n31);
  wire n39 = ~(n0 ^ n29);
  wire n40 = n10 | ~n22;
  wire n41 = ~((n17 | n19) & n30);
  wire n42 = ~((n2 & n8) | n20);
  wire n43 = ~((n23 & n37) | n34);
  wire n44 = ~(n17 ^ n33);
  wire n45 = ~(n26 ^ n42);
  wire n46 = ~((n18 | n22) & n40);
  wire n47 = n14 ^ n39;
  wire n48 = ~(n21 ^ n43);
  wire n49 = ~(n44 ^ n47);
  wire n50 = ~((n26 & n45) | n20);
  wire n51 = ~((n39 | n47) & n28);
  wire n52 = ~(n44 & n47);
  wire n53 = ~(n25 ^ n46);
  wire n54 = ~((n21 | n43) & n27);
  wire n55 = ~((n25 & n46) | n35);
  wire n56 = ~(n32 | n53);
  wire n57 = ~((n45 | n49) & n52);
  wire n58 = n24 & ~n55;
  wire n59 = n45 ^ n49;
  wire n60 = n32 ^ n53;
  wire n61 = ~(n24 ^ n55);
  wire n62 = ~(n38 & n51);
  wire n63 = n38 ^ n51;
  wire n64 = ~(n41 ^ n50);
  wire n65 = n13 ^ n54;
  wire n66 = ~(n36 ^ n63);
  wire n67 = n57 ^ n64;
  wire n68 = ~(n50 | n64);
  wire n69 = ~(n63 & n66);
  wire n70 = ~(n66 ^ n67);
  wire n71 = ~((n57 & n64) | n68);
  wire n72 = ~(n62 | n71);
  wire n73 = n62 ^ n71;
  wire n74 = ~((n66 | n70) & n69);
  wire n75 = n73 ^ n74;
  wire n76 = ~((n73 & n74) | n72);
  wire n77 = n60 ^ n75;
  wire n78 = ~((n60 & n75) | n56);
  wire n79 = n61 ^ n76;
  wire n80 = n37 ^ n78;
  wire n81 = ~((n61 & n79) | n58);
  wire n82 = ~(n79 ^ n80);
  wire n83 = ~((n37 & n82) | (n78 & n79));
  wire n84 = n81 ^ n83;
  wire n85 = n48 ^ n84;
  wire n86 = ~((n81 & n84) | n48);
  wire n87 = ~(n65 ^ n86);
  wire n88 = ~((n27 & n87) | n13);
  assign O[0] = 1'b0;
  assign O[1] = 1'b0;
  assign O[2] = 1'b0;
  assign O[3] = 1'b0;
  assign O[4] = 1'b0;
  assign O[5] = 1'b0;
  assign O[6] = 1'b0;
  assign O[7] = n59;
  assign O[8] = n70;
  assign O[9] = n77;
  assign O[10] = n82;
  assign O[11] = n85;
  assign O[12] = n87;
  assign O[13] = n88;
endmodule
