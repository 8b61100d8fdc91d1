//go:build !purego

#include "textflag.h"

// func accumulateVector(dst, src []float64, stride int)
TEXT ·accumulateVector(SB), NOSPLIT, $0-56
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ src_base+24(FP), SI
	MOVQ stride+48(FP), DX
	XORQ BX, BX

column:
	VMOVUPD (SI)(BX*8), Y0
	MOVQ    BX, AX

row:
	VMOVUPD Y0, (DI)(AX*8)
	ADDQ    DX, AX
	CMPQ    AX, CX
	JGE     next
	VADDPD  (SI)(AX*8), Y0, Y0
	JMP     row

next:
	ADDQ $4, BX
	CMPQ BX, DX
	JLT  column
	VZEROUPPER
	RET
