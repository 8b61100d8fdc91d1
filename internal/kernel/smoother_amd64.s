//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The forward pass covers P by strips of six registers across, then of three, then of one. Offsets are in bytes.
//
//	DI  the smoother     SI  z                R8  the last gain, with the new one a row on
//	R9  a row's length   R10 the move         R11 the observation's number
//	R12 P                R13 Q                R14 the number of states
//	DX  the strip        BX  walks down it    CX  the row            AX  scratch
//
//	Y0-Y5 the new gain    Y6-Y11 the last gain over F    Y12, Y13 this row of the last gain, and of z
//
// The stack holds the last surprise, 1 if a period has just passed or else 0, and the parts so far of z′Pz and z′a.
// Y15 holds the last 1/F.

#define SURPRISE surprise-32(SP)
#define ELAPSED elapsed-64(SP)
#define VARIANCE variance-96(SP)
#define EXPECTED expected-128(SP)
#define END end-136(SP)

#define EACH1(DO) DO(0, Y0, Y6)
#define EACH3(DO) EACH1(DO); DO(32, Y1, Y7); DO(64, Y2, Y8)
#define EACH6(DO) EACH3(DO); DO(96, Y3, Y9); DO(128, Y4, Y10); DO(160, Y5, Y11)

#define OPEN(offset, gain, scaled) \
	VMULPD offset(R8)(DX*1), Y15, scaled; \
	VXORPD gain, gain, gain

#define ROW \
	VBROADCASTSD (R8)(CX*8), Y12; \
	VBROADCASTSD (SI)(CX*8), Y13

#define DOWNDATE(offset, gain, scaled) \
	VFNMADD231PD scaled, Y12, Y14;       \
	VMOVUPD      Y14, offset(R12)(BX*1); \
	VFMADD231PD  Y14, Y13, gain

#define WITHIN(offset, gain, scaled) \
	VMOVUPD offset(R12)(BX*1), Y14; \
	DOWNDATE(offset, gain, scaled)

#define ACROSS(offset, gain, scaled) \
	VMOVUPD offset(R12)(BX*1), Y14;      \
	VADDPD  offset(R13)(BX*1), Y14, Y14; \
	DOWNDATE(offset, gain, scaled)

#define DOWN(loop) \
	ADDQ R9, BX;  \
	INCQ CX;      \
	CMPQ CX, R14; \
	JLT  loop

// CLOSE stores the gain at BX, updates the mean at AX, and adds to the inner products in Y12 and Y13.
#define CLOSE(offset, gain, z) \
	VMOVUPD     gain, offset(BX)(DX*1);       \
	VMOVUPD     offset(SI)(DX*1), z;          \
	VFMADD231PD gain, z, Y12;                 \
	VMOVUPD     offset(R10)(DX*1), Y14;       \
	VMOVUPD     offset(AX)(DX*1), gain;       \
	VFMADD231PD ELAPSED, Y14, gain;           \
	VMOVUPD     offset(R8)(DX*1), Y14;        \
	VFMADD231PD SURPRISE, Y14, gain;          \
	VMOVUPD     gain, offset(AX)(DX*1);       \
	VFMADD231PD gain, z, Y13

// STRIPS covers as much as it can with strips of one width, and then goes to next.
#define STRIPS(EACH, width, strip, across, within, close, next) \
strip:                               \
	LEAQ    width(DX), AX;           \
	CMPQ    AX, R9;                  \
	JGT     next;                    \
	VMOVUPD Y12, VARIANCE;           \
	VMOVUPD Y13, EXPECTED;           \
	EACH(OPEN);                      \
	MOVQ    DX, BX;                  \
	XORQ    CX, CX;                  \
	CMPQ    ELAPSED, $0;             \
	JEQ     within;                  \
across:                              \
	ROW;                             \
	EACH(ACROSS);                    \
	DOWN(across);                    \
	JMP     close;                   \
within:                              \
	ROW;                             \
	EACH(WITHIN);                    \
	DOWN(within);                    \
close:                               \
	VMOVUPD VARIANCE, Y12;           \
	VMOVUPD EXPECTED, Y13;           \
	LEAQ    (R8)(R9*1), BX;          \
	MOVQ    Smoother_mean(DI), AX;   \
	EACH(CLOSE);                     \
	ADDQ    $width, DX;              \
	JMP     strip

DATA one<>+0(SB)/8, $1.0
GLOBL one<>(SB), RODATA|NOPTR, $8

// func forwardVector(s *Smoother)
TEXT ·forwardVector(SB), NOSPLIT, $136-8
	MOVQ    s+0(FP), DI
	MOVQ    Smoother_Loadings+Matrix_Data(DI), SI
	MOVQ    Smoother_gains+Matrix_Data(DI), R8
	MOVQ    Smoother_cov+Matrix_Stride(DI), R9
	SHLQ    $3, R9
	MOVQ    Smoother_Moves+Matrix_Data(DI), R10
	XORQ    R11, R11
	MOVQ    Smoother_cov+Matrix_Data(DI), R12
	MOVQ    Smoother_Drift+Matrix_Data(DI), R13
	MOVQ    Smoother_cov+Matrix_Rows(DI), R14
	VXORPD  Y15, Y15, Y15
	VMOVUPD Y15, SURPRISE
	VMOVUPD Y15, ELAPSED

period:
	MOVQ Smoother_each(DI), AX
	ADDQ R11, AX
	MOVQ AX, END

observation:
	VXORPD Y12, Y12, Y12
	VXORPD Y13, Y13, Y13
	XORQ   DX, DX
	STRIPS(EACH6, 192, strip6, across6, within6, close6, strip3)
	STRIPS(EACH3, 96, strip3, across3, within3, close3, strip1)
	STRIPS(EACH1, 32, strip1, across1, within1, close1, weigh)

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
	VBROADCASTSD X1, Y1
	VMOVUPD      Y1, SURPRISE
	VXORPD       Y1, Y1, Y1
	VMOVUPD      Y1, ELAPSED
	ADDQ         R9, SI
	ADDQ         R9, R8
	INCQ         R11
	CMPQ         R11, END
	JLT          observation
	VBROADCASTSD one<>(SB), Y1
	VMOVUPD      Y1, ELAPSED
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
