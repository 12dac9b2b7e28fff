// Cells that designs use without defining them: Xilinx's primitives, and flip-flops.
// A flip-flop is named without its strength.

module LUT1 #(parameter [1:0] INIT = 0) (output O, input I0);
  assign O = INIT[{I0}];
endmodule
module LUT2 #(parameter [3:0] INIT = 0) (output O, input I0, I1);
  assign O = INIT[{I1, I0}];
endmodule
module LUT3 #(parameter [7:0] INIT = 0) (output O, input I0, I1, I2);
  assign O = INIT[{I2, I1, I0}];
endmodule
module LUT4 #(parameter [15:0] INIT = 0) (output O, input I0, I1, I2, I3);
  assign O = INIT[{I3, I2, I1, I0}];
endmodule
module LUT5 #(parameter [31:0] INIT = 0) (output O, input I0, I1, I2, I3, I4);
  assign O = INIT[{I4, I3, I2, I1, I0}];
endmodule
module LUT6 #(parameter [63:0] INIT = 0) (output O, input I0, I1, I2, I3, I4, I5);
  assign O = INIT[{I5, I4, I3, I2, I1, I0}];
endmodule
module LUT6_2 #(parameter [63:0] INIT = 0) (output O5, O6, input I0, I1, I2, I3, I4, I5);
  assign O5 = INIT[{I4, I3, I2, I1, I0}], O6 = I5 ? INIT[{1'b1, I4, I3, I2, I1, I0}] : O5;
endmodule
module CARRY4(output [3:0] CO, O, input tri0 CI, CYINIT, input [3:0] DI, S);
  wire [3:0] carry = {CO[2:0], CI | CYINIT};
  MUXCY stage[3:0] (CO, carry, DI, S);
  assign O = S ^ carry;
endmodule
module CARRY8 #(parameter CARRY_TYPE = "SINGLE_CY8")
    (output [7:0] CO, O, input tri0 CI, CI_TOP, input [7:0] DI, S);
  wire [7:0] carry = {CO[6:4], CARRY_TYPE == "DUAL_CY4" ? CI_TOP : CO[3], CO[2:0], CI};
  MUXCY stage[7:0] (CO, carry, DI, S);
  assign O = S ^ carry;
endmodule
module MUXCY(output O, input CI, DI, S); assign O = S ? CI : DI; endmodule
module XORCY(output O, input CI, LI); assign O = CI ^ LI; endmodule
module MULT_AND(output LO, input I0, I1); assign LO = I0 & I1; endmodule
module MUXF7(output O, input I0, I1, S); assign O = S ? I1 : I0; endmodule
module MUXF8(output O, input I0, I1, S); assign O = S ? I1 : I0; endmodule
module MUXF9(output O, input I0, I1, S); assign O = S ? I1 : I0; endmodule
module IBUF(output O, input I); assign O = I; endmodule
module OBUF(output O, input I); assign O = I; endmodule
module BUFG(output O, input I); assign O = I; endmodule
module INV(output O, input I); assign O = ~I; endmodule
module GND(output G); assign G = 0; endmodule
module VCC(output P); assign P = 1; endmodule

module FDRE #(parameter INIT = 0) (output reg Q = INIT, input C, CE, D, R);
  always @(posedge C) if (R) Q <= 0; else if (CE) Q <= D;
endmodule
module FDSE #(parameter INIT = 1) (output reg Q = INIT, input C, CE, D, S);
  always @(posedge C) if (S) Q <= 1; else if (CE) Q <= D;
endmodule
module FDCE #(parameter INIT = 0) (output reg Q = INIT, input C, CE, CLR, D);
  always @(posedge C, posedge CLR) if (CLR) Q <= 0; else if (CE) Q <= D;
endmodule
module FDPE #(parameter INIT = 1) (output reg Q = INIT, input C, CE, D, PRE);
  always @(posedge C, posedge PRE) if (PRE) Q <= 1; else if (CE) Q <= D;
endmodule

module DFFPOS(output reg Q, input CLK, D); always @(posedge CLK) Q <= D; endmodule
module DFFNEG(output reg Q, input CLK, D); always @(negedge CLK) Q <= D; endmodule
module DFFSR(output reg Q, input CLK, D, R, S);
  always @(posedge CLK, negedge R, negedge S) Q <= R & (D | ~S);
endmodule
module DFF_(output Q, QN, input CK, D); DFFRS_ inner(Q, QN, CK, D, 1'b1, 1'b1); endmodule
module DFFR_(output Q, QN, input CK, D, RN); DFFRS_ inner(Q, QN, CK, D, RN, 1'b1); endmodule
module DFFS_(output Q, QN, input CK, D, SN); DFFRS_ inner(Q, QN, CK, D, 1'b1, SN); endmodule
module DFFRS_(output Q, QN, input CK, D, RN, SN);
  DFFSR inner(Q, CK, D, RN, SN);
  assign QN = ~Q;
endmodule
module dfxtp(output Q, input CLK, D); DFFPOS inner(Q, CLK, D); endmodule
module edfxtp(output Q, input CLK, D, DE); DFFPOS inner(Q, CLK, DE ? D : Q); endmodule
module dfrtp(output Q, input CLK, D, RESET_B); DFFSR inner(Q, CLK, D, RESET_B, 1'b1); endmodule
module dfstp(output Q, input CLK, D, SET_B); DFFSR inner(Q, CLK, D, 1'b1, SET_B); endmodule
module DFFHQN(output QN, input CLK, D); DFFPOS inner(QN, CLK, ~D); endmodule
module DFFASRHQN(output QN, input CLK, D, RESETN, SETN);
  DFFSR inner(QN, CLK, ~D, SETN, RESETN);
endmodule
