#include "textflag.h"

// Both kernels keep the sums of row i in three vector registers, s0 to s2:
//
//	START   clears them, and asks for the row's memory, which arrives during the loop
//	STEP    adds a[k][i] times b[k]
//	FINISH  adds scale times the sums to the row

// STRIDE is the bytes from one k to the next in a strip.
#define STRIDE 192

// ROW loads the address of row i. A slice's header takes 24 bytes.
#define ROW(i) MOVQ (i*24)(DI), SI

// With AVX-512, Z24 to Z26 hold b[k], and Z27 holds a[k][i] or the scale.

#define START512(i, s0, s1, s2) \
	ROW(i); \
	PREFETCHT0 0(SI)(DX*8); \
	PREFETCHT0 64(SI)(DX*8); \
	PREFETCHT0 128(SI)(DX*8); \
	PREFETCHT0 184(SI)(DX*8); \
	VPXORQ s0, s0, s0; \
	VPXORQ s1, s1, s1; \
	VPXORQ s2, s2, s2

#define STEP512(i, s0, s1, s2) \
	VBROADCASTSD (i*8)(AX), Z27; \
	VFMADD231PD Z24, Z27, s0; \
	VFMADD231PD Z25, Z27, s1; \
	VFMADD231PD Z26, Z27, s2

#define FINISH512(i, s0, s1, s2) \
	ROW(i); \
	VFMADD213PD 0(SI)(DX*8), Z27, s0; \
	VFMADD213PD 64(SI)(DX*8), Z27, s1; \
	VFMADD213PD 128(SI)(DX*8), Z27, s2; \
	VMOVUPD s0, 0(SI)(DX*8); \
	VMOVUPD s1, 64(SI)(DX*8); \
	VMOVUPD s2, 128(SI)(DX*8)

// func multiply8x24(rows *[]float64, column int, scale float64, a, b *float64, depth int)
TEXT ·multiply8x24(SB), NOSPLIT, $0-48
	MOVQ rows+0(FP), DI
	MOVQ column+8(FP), DX
	MOVQ a+24(FP), AX
	MOVQ b+32(FP), BX
	MOVQ depth+40(FP), CX

	START512(0, Z0, Z1, Z2)
	START512(1, Z3, Z4, Z5)
	START512(2, Z6, Z7, Z8)
	START512(3, Z9, Z10, Z11)
	START512(4, Z12, Z13, Z14)
	START512(5, Z15, Z16, Z17)
	START512(6, Z18, Z19, Z20)
	START512(7, Z21, Z22, Z23)

loop:
	VMOVUPD 0(BX), Z24
	VMOVUPD 64(BX), Z25
	VMOVUPD 128(BX), Z26
	STEP512(0, Z0, Z1, Z2)
	STEP512(1, Z3, Z4, Z5)
	STEP512(2, Z6, Z7, Z8)
	STEP512(3, Z9, Z10, Z11)
	STEP512(4, Z12, Z13, Z14)
	STEP512(5, Z15, Z16, Z17)
	STEP512(6, Z18, Z19, Z20)
	STEP512(7, Z21, Z22, Z23)
	ADDQ $STRIDE, AX
	ADDQ $STRIDE, BX
	DECQ CX
	JNZ  loop

	VBROADCASTSD scale+16(FP), Z27
	FINISH512(0, Z0, Z1, Z2)
	FINISH512(1, Z3, Z4, Z5)
	FINISH512(2, Z6, Z7, Z8)
	FINISH512(3, Z9, Z10, Z11)
	FINISH512(4, Z12, Z13, Z14)
	FINISH512(5, Z15, Z16, Z17)
	FINISH512(6, Z18, Z19, Z20)
	FINISH512(7, Z21, Z22, Z23)
	VZEROUPPER
	RET

// With AVX2, Y12 to Y14 hold b[k], and Y15 holds a[k][i] or the scale.

#define START256(i, s0, s1, s2) \
	ROW(i); \
	PREFETCHT0 0(SI)(DX*8); \
	PREFETCHT0 64(SI)(DX*8); \
	PREFETCHT0 88(SI)(DX*8); \
	VXORPD s0, s0, s0; \
	VXORPD s1, s1, s1; \
	VXORPD s2, s2, s2

#define STEP256(i, s0, s1, s2) \
	VBROADCASTSD (i*8)(AX), Y15; \
	VFMADD231PD Y12, Y15, s0; \
	VFMADD231PD Y13, Y15, s1; \
	VFMADD231PD Y14, Y15, s2

#define FINISH256(i, s0, s1, s2) \
	ROW(i); \
	VFMADD213PD 0(SI)(DX*8), Y15, s0; \
	VFMADD213PD 32(SI)(DX*8), Y15, s1; \
	VFMADD213PD 64(SI)(DX*8), Y15, s2; \
	VMOVUPD s0, 0(SI)(DX*8); \
	VMOVUPD s1, 32(SI)(DX*8); \
	VMOVUPD s2, 64(SI)(DX*8)

// func multiply4x12(rows *[]float64, column int, scale float64, a, b *float64, depth int)
TEXT ·multiply4x12(SB), NOSPLIT, $0-48
	MOVQ rows+0(FP), DI
	MOVQ column+8(FP), DX
	MOVQ a+24(FP), AX
	MOVQ b+32(FP), BX
	MOVQ depth+40(FP), CX

	START256(0, Y0, Y1, Y2)
	START256(1, Y3, Y4, Y5)
	START256(2, Y6, Y7, Y8)
	START256(3, Y9, Y10, Y11)

loop:
	VMOVUPD 0(BX), Y12
	VMOVUPD 32(BX), Y13
	VMOVUPD 64(BX), Y14
	STEP256(0, Y0, Y1, Y2)
	STEP256(1, Y3, Y4, Y5)
	STEP256(2, Y6, Y7, Y8)
	STEP256(3, Y9, Y10, Y11)
	ADDQ $STRIDE, AX
	ADDQ $STRIDE, BX
	DECQ CX
	JNZ  loop

	VBROADCASTSD scale+16(FP), Y15
	FINISH256(0, Y0, Y1, Y2)
	FINISH256(1, Y3, Y4, Y5)
	FINISH256(2, Y6, Y7, Y8)
	FINISH256(3, Y9, Y10, Y11)
	VZEROUPPER
	RET
