//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// C is covered by tiles of four rows, then of one; and of three registers across, then of one.
// A tile's sums stay in Y0 to Y11 for the whole depth. Offsets and strides are in bytes.
//
//	DI  the product      SI  A at the tile's first row    DX  C at the tile's first row
//	R8  down             R9  across                       R10 width
//	R11 3·down           R12 rows left                    R13 the tile's first column
//	AX  walks along A    BX  walks down B, then C         CX  depth left

#define ZERO3(a, b, c) \
	VXORPD a, a, a; \
	VXORPD b, b, b; \
	VXORPD c, c, c

#define BEGIN \
	MOVQ SI, AX;            \
	MOVQ product_b(DI), BX; \
	ADDQ R13, BX;           \
	MOVQ product_depth(DI), CX

#define DEEPER(loop) \
	ADDQ R9, AX;  \
	ADDQ R10, BX; \
	DECQ CX;      \
	JNZ  loop

#define LOAD3 \
	VMOVUPD (BX), Y12;   \
	VMOVUPD 32(BX), Y13; \
	VMOVUPD 64(BX), Y14

#define TERM1(at, a) \
	VBROADCASTSD at, Y15; \
	VFMADD231PD  Y12, Y15, a

#define TERM3(at, a, b, c) \
	TERM1(at, a);            \
	VFMADD231PD Y13, Y15, b; \
	VFMADD231PD Y14, Y15, c

#define FINISH \
	VBROADCASTSD product_alpha(DI), Y15; \
	LEAQ         (DX)(R13*1), BX

#define PUT(offset, a) \
	VFMADD213PD offset(BX), Y15, a; \
	VMOVUPD     a, offset(BX)

#define PUT1(a) \
	PUT(0, a); \
	ADDQ R10, BX

#define PUT3(a, b, c) \
	PUT(32, b); \
	PUT(64, c); \
	PUT1(a)

// func multiplyVector(p *product)
TEXT ·multiplyVector(SB), NOSPLIT, $0-8
	MOVQ p+0(FP), DI
	MOVQ product_a(DI), SI
	MOVQ product_c(DI), DX
	MOVQ product_down(DI), R8
	MOVQ product_across(DI), R9
	MOVQ product_width(DI), R10
	MOVQ product_rows(DI), R12
	SHLQ $3, R8
	SHLQ $3, R9
	SHLQ $3, R10
	LEAQ (R8)(R8*2), R11

fourRows:
	CMPQ R12, $4
	JLT  oneRow
	XORQ R13, R13

fourByThree:
	LEAQ 96(R13), AX
	CMPQ AX, R10
	JGT  fourByOne
	ZERO3(Y0, Y1, Y2)
	ZERO3(Y3, Y4, Y5)
	ZERO3(Y6, Y7, Y8)
	ZERO3(Y9, Y10, Y11)
	BEGIN

sum43:
	LOAD3
	TERM3((AX), Y0, Y1, Y2)
	TERM3((AX)(R8*1), Y3, Y4, Y5)
	TERM3((AX)(R8*2), Y6, Y7, Y8)
	TERM3((AX)(R11*1), Y9, Y10, Y11)
	DEEPER(sum43)
	FINISH
	PUT3(Y0, Y1, Y2)
	PUT3(Y3, Y4, Y5)
	PUT3(Y6, Y7, Y8)
	PUT3(Y9, Y10, Y11)
	ADDQ $96, R13
	JMP  fourByThree

fourByOne:
	CMPQ   R13, R10
	JGE    fourDone
	ZERO3(Y0, Y1, Y2)
	VXORPD Y3, Y3, Y3
	BEGIN

sum41:
	VMOVUPD (BX), Y12
	TERM1((AX), Y0)
	TERM1((AX)(R8*1), Y1)
	TERM1((AX)(R8*2), Y2)
	TERM1((AX)(R11*1), Y3)
	DEEPER(sum41)
	FINISH
	PUT1(Y0)
	PUT1(Y1)
	PUT1(Y2)
	PUT1(Y3)
	ADDQ    $32, R13
	JMP     fourByOne

fourDone:
	LEAQ (SI)(R8*4), SI
	LEAQ (DX)(R10*4), DX
	SUBQ $4, R12
	JMP  fourRows

oneRow:
	TESTQ R12, R12
	JZ    done
	XORQ  R13, R13

oneByThree:
	LEAQ 96(R13), AX
	CMPQ AX, R10
	JGT  oneByOne
	ZERO3(Y0, Y1, Y2)
	BEGIN

sum13:
	LOAD3
	TERM3((AX), Y0, Y1, Y2)
	DEEPER(sum13)
	FINISH
	PUT3(Y0, Y1, Y2)
	ADDQ $96, R13
	JMP  oneByThree

oneByOne:
	CMPQ   R13, R10
	JGE    oneDone
	VXORPD Y0, Y0, Y0
	BEGIN

sum11:
	VMOVUPD (BX), Y12
	TERM1((AX), Y0)
	DEEPER(sum11)
	FINISH
	PUT1(Y0)
	ADDQ    $32, R13
	JMP     oneByOne

oneDone:
	ADDQ R8, SI
	ADDQ R10, DX
	DECQ R12
	JMP  oneRow

done:
	VZEROUPPER
	RET
