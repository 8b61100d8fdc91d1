//go:build !purego

#include "textflag.h"

// ln x = k·ln 2 + 2·artanh s, where x = 2ᵏm with √½ ≤ m < √2, and s = (m − 1)/(m + 1).
// Then |s| < 0.172, and the series of artanh to s¹⁹ is off by under 3·10⁻¹⁷ of itself.

DATA marks<>+0(SB)/8, $0x0010000000000000 // the least normal number
DATA marks<>+8(SB)/8, $0x7fefffffffffffff // the greatest finite one
DATA marks<>+16(SB)/8, $0x00095f619980c433 // the bits of 1 less those of √½
DATA marks<>+24(SB)/8, $0x3ff0000000000000 // 1
DATA marks<>+32(SB)/8, $0x4330000000000000 // 2⁵²
DATA marks<>+40(SB)/8, $0x43300000000003ff // 2⁵² + 1023
DATA marks<>+48(SB)/8, $0.6931471805599453 // ln 2
GLOBL marks<>(SB), RODATA|NOPTR, $56

// 2/n, for odd n from 19 down to 1.
DATA artanh<>+0(SB)/8, $0.10526315789473684
DATA artanh<>+8(SB)/8, $0.11764705882352941
DATA artanh<>+16(SB)/8, $0.13333333333333333
DATA artanh<>+24(SB)/8, $0.15384615384615385
DATA artanh<>+32(SB)/8, $0.18181818181818182
DATA artanh<>+40(SB)/8, $0.2222222222222222
DATA artanh<>+48(SB)/8, $0.2857142857142857
DATA artanh<>+56(SB)/8, $0.4
DATA artanh<>+64(SB)/8, $0.6666666666666666
DATA artanh<>+72(SB)/8, $2.0
GLOBL artanh<>(SB), RODATA|NOPTR, $80

#define TERM(offset) \
	VBROADCASTSD artanh<>+offset(SB), Y4; \
	VFMADD213PD  Y4, Y3, Y2

// func logVector(dst, src []float64) (done int)
TEXT ·logVector(SB), NOSPLIT, $0-56
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         src_base+24(FP), SI
	VBROADCASTSD marks<>+0(SB), Y9
	VBROADCASTSD marks<>+8(SB), Y10
	VBROADCASTSD marks<>+16(SB), Y11
	VBROADCASTSD marks<>+24(SB), Y12
	VBROADCASTSD marks<>+32(SB), Y13
	VBROADCASTSD marks<>+40(SB), Y14
	VBROADCASTSD marks<>+48(SB), Y15
	XORQ         AX, AX

loop:
	VMOVUPD      (SI)(AX*8), Y0
	VCMPPD       $0x1d, Y9, Y0, Y1      // ≥
	VCMPPD       $0x12, Y10, Y0, Y2     // ≤
	VANDPD       Y1, Y2, Y1
	VMOVMSKPD    Y1, BX
	CMPL         BX, $15
	JNE          done
	VPADDQ       Y11, Y0, Y1
	VPSRLQ       $52, Y1, Y1            // k + 1023
	VPSLLQ       $52, Y1, Y2
	VPSUBQ       Y2, Y0, Y0
	VPADDQ       Y12, Y0, Y0            // m
	VPOR         Y13, Y1, Y1
	VSUBPD       Y14, Y1, Y1            // k
	VADDPD       Y12, Y0, Y2
	VSUBPD       Y12, Y0, Y0
	VDIVPD       Y2, Y0, Y0             // s
	VMULPD       Y0, Y0, Y3
	VBROADCASTSD artanh<>+0(SB), Y2
	TERM(8)
	TERM(16)
	TERM(24)
	TERM(32)
	TERM(40)
	TERM(48)
	TERM(56)
	TERM(64)
	TERM(72)
	VMULPD       Y0, Y2, Y2
	VFMADD231PD  Y15, Y1, Y2
	VMOVUPD      Y2, (DI)(AX*8)
	ADDQ         $4, AX
	CMPQ         AX, CX
	JLT          loop

done:
	MOVQ AX, done+48(FP)
	VZEROUPPER
	RET
