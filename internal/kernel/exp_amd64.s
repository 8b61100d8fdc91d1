//go:build !purego

#include "textflag.h"

// exp x = 2ᵏ·exp r, where k is the whole number nearest x/ln 2, so that |r| ≤ (ln 2)/2. There the
// Taylor series to r¹³ is off by under 10⁻¹⁷. 2ᵏ is applied in two halves, each a normal number,
// so that overflow and underflow come out as they should.

DATA bounds<>+0(SB)/8, $(-746.0) // under it the result is 0
DATA bounds<>+8(SB)/8, $710.0 // over it the result is +Inf
DATA bounds<>+16(SB)/8, $1.4426950408889634 // 1/ln 2
DATA bounds<>+24(SB)/8, $0.6931471805599453 // ln 2, rounded
DATA bounds<>+32(SB)/8, $2.3190468138462996e-17 // the rest of ln 2
DATA bounds<>+40(SB)/8, $6755399441056767.0 // 1.5·2⁵² + 1023: a sum with it has the biased exponent in its low bits
DATA bounds<>+48(SB)/8, $0.5
GLOBL bounds<>(SB), RODATA|NOPTR, $56

// 1/n!, from n = 13 down to 1.
DATA taylor<>+0(SB)/8, $1.6059043836821613e-10
DATA taylor<>+8(SB)/8, $2.08767569878681e-09
DATA taylor<>+16(SB)/8, $2.505210838544172e-08
DATA taylor<>+24(SB)/8, $2.755731922398589e-07
DATA taylor<>+32(SB)/8, $2.7557319223985893e-06
DATA taylor<>+40(SB)/8, $2.48015873015873e-05
DATA taylor<>+48(SB)/8, $0.0001984126984126984
DATA taylor<>+56(SB)/8, $0.001388888888888889
DATA taylor<>+64(SB)/8, $0.008333333333333333
DATA taylor<>+72(SB)/8, $0.041666666666666664
DATA taylor<>+80(SB)/8, $0.16666666666666666
DATA taylor<>+88(SB)/8, $0.5
DATA taylor<>+96(SB)/8, $1.0
GLOBL taylor<>(SB), RODATA|NOPTR, $104

#define TERM(offset) \
	VBROADCASTSD taylor<>+offset(SB), Y3; \
	VFMADD213PD  Y3, Y0, Y2

// POWER multiplies the result by two to the power of a whole number.
#define POWER(k) \
	VADDPD Y14, k, k; \
	VPSLLQ $52, k, k; \
	VMULPD k, Y2, Y2

// func expVector(dst, src []float64)
TEXT ·expVector(SB), NOSPLIT, $0-48
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         src_base+24(FP), SI
	VBROADCASTSD bounds<>+0(SB), Y9
	VBROADCASTSD bounds<>+8(SB), Y10
	VBROADCASTSD bounds<>+16(SB), Y11
	VBROADCASTSD bounds<>+24(SB), Y12
	VBROADCASTSD bounds<>+32(SB), Y13
	VBROADCASTSD bounds<>+40(SB), Y14
	VBROADCASTSD bounds<>+48(SB), Y15
	XORQ         AX, AX

loop:
	VMAXPD       (SI)(AX*8), Y9, Y0     // in this order of operands a NaN passes through
	VMINPD       Y0, Y10, Y0
	VMULPD       Y11, Y0, Y1
	VROUNDPD     $8, Y1, Y1             // k
	VFNMADD231PD Y12, Y1, Y0
	VFNMADD231PD Y13, Y1, Y0            // r
	VBROADCASTSD taylor<>+0(SB), Y2
	TERM(8)
	TERM(16)
	TERM(24)
	TERM(32)
	TERM(40)
	TERM(48)
	TERM(56)
	TERM(64)
	TERM(72)
	TERM(80)
	TERM(88)
	TERM(96)
	TERM(96)
	VMULPD       Y15, Y1, Y4
	VROUNDPD     $8, Y4, Y4
	VSUBPD       Y4, Y1, Y1
	POWER(Y4)
	POWER(Y1)
	VMOVUPD      Y2, (DI)(AX*8)
	ADDQ         $4, AX
	CMPQ         AX, CX
	JLT          loop
	VZEROUPPER
	RET
