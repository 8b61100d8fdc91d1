//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The forward pass covers P by strips of three registers across, then of one. Offsets are in bytes.
//
//	DI  the smoother     SI  z                R8  the last gain, with the new one a row on
//	R9  a row's length   R10 the move         R11 the observation's number
//	R12 P                R13 Q                R14 the number of states
//	DX  the strip        BX  walks down it    CX  the row            AX  scratch
//
//	Y0-Y2 the last gain over F    Y3-Y5 the new gain    Y11 the last surprise    Y12 z′Pz
//	Y13   z′a                     Y14   1 if a period has just passed, or 0      Y15 the last 1/F

#define OPEN(offset, scaled, gain) \
	VMULPD offset(R8)(DX*1), Y15, scaled; \
	VXORPD gain, gain, gain

#define ROW \
	VBROADCASTSD (R8)(CX*8), Y6; \
	VBROADCASTSD (SI)(CX*8), Y7

#define UPDATE(offset, scaled, gain, p) \
	VMOVUPD      offset(R12)(BX*1), p;      \
	VFMADD231PD  offset(R13)(BX*1), Y14, p; \
	VFNMADD231PD scaled, Y6, p;             \
	VMOVUPD      p, offset(R12)(BX*1);      \
	VFMADD231PD  p, Y7, gain

#define DOWN(loop) \
	ADDQ R9, BX;  \
	INCQ CX;      \
	CMPQ CX, R14; \
	JLT  loop

// CLOSE stores the gain at BX, updates the mean at AX, and adds to the two inner products.
#define CLOSE(offset, gain) \
	VMOVUPD     gain, offset(BX)(DX*1);     \
	VMOVUPD     offset(SI)(DX*1), Y7;       \
	VFMADD231PD gain, Y7, Y12;              \
	VMOVUPD     offset(AX)(DX*1), Y8;       \
	VFMADD231PD offset(R10)(DX*1), Y14, Y8; \
	VFMADD231PD offset(R8)(DX*1), Y11, Y8;  \
	VMOVUPD     Y8, offset(AX)(DX*1);       \
	VFMADD231PD Y8, Y7, Y13

DATA one<>+0(SB)/8, $1.0
GLOBL one<>(SB), RODATA|NOPTR, $8

// func forwardVector(s *Smoother)
TEXT ·forwardVector(SB), NOSPLIT, $8-8
	MOVQ   s+0(FP), DI
	MOVQ   Smoother_Loadings+Matrix_Data(DI), SI
	MOVQ   Smoother_gains+Matrix_Data(DI), R8
	MOVQ   Smoother_cov+Matrix_Stride(DI), R9
	SHLQ   $3, R9
	MOVQ   Smoother_Moves+Matrix_Data(DI), R10
	XORQ   R11, R11
	MOVQ   Smoother_cov+Matrix_Data(DI), R12
	MOVQ   Smoother_Drift+Matrix_Data(DI), R13
	MOVQ   Smoother_cov+Matrix_Rows(DI), R14
	VXORPD Y11, Y11, Y11
	VXORPD Y14, Y14, Y14
	VXORPD Y15, Y15, Y15

period:
	MOVQ Smoother_each(DI), AX
	ADDQ R11, AX
	MOVQ AX, end-8(SP)

observation:
	VXORPD Y12, Y12, Y12
	VXORPD Y13, Y13, Y13
	XORQ   DX, DX

wide:
	LEAQ 96(DX), AX
	CMPQ AX, R9
	JGT  narrow
	OPEN(0, Y0, Y3)
	OPEN(32, Y1, Y4)
	OPEN(64, Y2, Y5)
	MOVQ DX, BX
	XORQ CX, CX
	PCALIGN $32

wideRow:
	ROW
	UPDATE(0, Y0, Y3, Y8)
	UPDATE(32, Y1, Y4, Y9)
	UPDATE(64, Y2, Y5, Y10)
	DOWN(wideRow)
	LEAQ (R8)(R9*1), BX
	MOVQ Smoother_mean(DI), AX
	CLOSE(0, Y3)
	CLOSE(32, Y4)
	CLOSE(64, Y5)
	ADDQ $96, DX
	JMP  wide

narrow:
	CMPQ DX, R9
	JGE  weigh
	OPEN(0, Y0, Y3)
	MOVQ DX, BX
	XORQ CX, CX

narrowRow:
	ROW
	UPDATE(0, Y0, Y3, Y8)
	DOWN(narrowRow)
	LEAQ (R8)(R9*1), BX
	MOVQ Smoother_mean(DI), AX
	CLOSE(0, Y3)
	ADDQ $32, DX
	JMP  narrow

weigh:
	VHADDPD      Y13, Y12, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0        // z′Pz, z′a
	VUNPCKHPD    X0, X0, X1
	MOVQ         Smoother_Noises(DI), AX
	VADDSD       (AX)(R11*8), X0, X0
	VMOVSD       one<>(SB), X2
	VDIVSD       X0, X2, X0        // 1/F
	MOVQ         Smoother_Values(DI), AX
	VMOVSD       (AX)(R11*8), X2
	VSUBSD       X1, X2, X1
	VMULSD       X0, X1, X1        // (y − z′a)/F
	MOVQ         Smoother_precisions(DI), AX
	VMOVSD       X0, (AX)(R11*8)
	MOVQ         Smoother_surprises(DI), AX
	VMOVSD       X1, (AX)(R11*8)
	VBROADCASTSD X0, Y15
	VBROADCASTSD X1, Y11
	VXORPD       Y14, Y14, Y14
	ADDQ         R9, SI
	ADDQ         R9, R8
	INCQ         R11
	CMPQ         R11, end-8(SP)
	JLT          observation
	VBROADCASTSD one<>(SB), Y14
	ADDQ         R9, R10
	CMPQ         R11, Smoother_precisions+8(DI)
	JLT          period
	VZEROUPPER
	RET

// The backward pass is one chain of dependent operations, so it is laid out for latency: the loop that
// updates r also takes its inner product with the gain that comes next. SI is z, R8 that next gain, R9 a row's
// length and R11 the observation's number. It reads r at R12 and writes it at R10. CX counts a period's observations.

// func backwardVector(s *Smoother)
TEXT ·backwardVector(SB), NOSPLIT, $0-8
	MOVQ   s+0(FP), DI
	MOVQ   Smoother_cov+Matrix_Stride(DI), R9
	SHLQ   $3, R9
	MOVQ   Smoother_precisions+8(DI), R11
	MOVQ   R11, SI
	IMULQ  R9, SI
	MOVQ   SI, R8
	ADDQ   Smoother_Loadings+Matrix_Data(DI), SI
	ADDQ   Smoother_gains+Matrix_Data(DI), R8
	MOVQ   Smoother_periods(DI), R10
	IMULQ  R9, R10
	ADDQ   Smoother_scores+Matrix_Data(DI), R10
	MOVQ   Smoother_precisions(DI), AX
	MOVQ   Smoother_surprises(DI), BX
	VXORPD Y0, Y0, Y0

period:
	MOVQ R10, R12
	SUBQ R9, R10
	MOVQ Smoother_each(DI), CX

observation:
	DECQ         R11
	SUBQ         R9, SI
	SUBQ         R9, R8
	VBROADCASTSD (AX)(R11*8), Y1
	VBROADCASTSD (BX)(R11*8), Y2
	VFNMADD231PD Y0, Y1, Y2
	VXORPD       Y0, Y0, Y0
	XORQ         DX, DX

update:
	VMOVUPD     (R12)(DX*1), Y1
	VFMADD231PD (SI)(DX*1), Y2, Y1
	VMOVUPD     Y1, (R10)(DX*1)
	VMULPD      (R8)(DX*1), Y1, Y1
	VADDPD      Y1, Y0, Y0
	ADDQ        $32, DX
	CMPQ        DX, R9
	JLT         update
	VPERM2F128  $1, Y0, Y0, Y1
	VADDPD      Y1, Y0, Y0
	VPERMILPD   $5, Y0, Y1
	VADDPD      Y1, Y0, Y0         // z′Pr in every lane
	MOVQ        R10, R12
	DECQ        CX
	JNZ         observation
	TESTQ       R11, R11
	JNZ         period
	VZEROUPPER
	RET
