/* A speech codec in small: it predicts each sample from the two before, and sends the rest in 4 bits.
 *
 *   dspbench run app --mult drum:k=4 --bits 8 --cost \
 *     --command 'cc -O2 codec.c "$DSPBENCH_C" -lm -o codec && ./codec'
 */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

int64_t dspbench_mul(int64_t a, int64_t b);
void dspbench_start_sum(void);

/* The largest magnitude that a port takes. */
static int64_t largest(const char *bits) {
  return ((int64_t)1 << (atoi(getenv(bits)) - atoi(getenv("DSPBENCH_SIGNED")))) - 1;
}

int main(void) {
  const double full = largest("DSPBENCH_BITS"), one = (largest("DSPBENCH_BITS_B") + 1) / 2.0;
  const int64_t weights[2] = {(int64_t)(1.93 * one), (int64_t)(-0.96 * one)};
  const double step = 1.0 / 128;
  int64_t past[2] = {0, 0};
  double signal = 0, noise = 0;
  for (int n = 0; n < 8000; n++) {
    double sample = 0.6 * sin(n / 7.0) * sin(n / 300.0) + 0.2 * sin(n / 4.3);
    dspbench_start_sum();
    int64_t sum = dspbench_mul(past[0], weights[0]);
    sum += dspbench_mul(past[1], weights[1]);
    double guess = sum / one / full, code = fmax(-8, fmin(7, round((sample - guess) / step)));
    double decoded = fmax(-1, fmin(1, guess + code * step));
    past[1] = past[0], past[0] = llround(decoded * full);
    signal += sample * sample, noise += (sample - decoded) * (sample - decoded);
  }
  printf("snr_db=%.3f\n", 10 * log10(signal / noise));
}
