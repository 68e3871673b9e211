/* The lane types of machine/_lanes.h once more, as numbers of steps: compiled with these, a kernel computes nothing
 * and records what it would do. This is C++ only so that + - * / & | can be overloaded.
 *
 * A kernel may branch on a mask only to skip work, so the recorder is free to answer as it finds best.
 */
#ifdef OG_LANES_H
#error "this header takes the place of machine/_lanes.h, so it must come first"
#endif
#define OG_LANES_H
#define OG_LANES 1

#include <math.h>
#include "_kinds.h"

/* _recorder.pyx sets these. */
static int (*og_record)(int kind, int a, int b, int c);
static int (*og_record_constant)(double value);
static void (*og_record_halves)(int first, int second);
static int (*og_decide)(int mask, int rare); /* whether to go on as if the mask held in some lane */

struct og_real { int step; };
struct og_mask { int step; };
struct og_pair { og_real first, second; };

static inline og_real og_real_step(int kind, int a, int b = 0, int c = 0) { og_real x = {og_record(kind, a, b, c)}; return x; }
static inline og_mask og_mask_step(int kind, int a, int b = 0) { og_mask m = {og_record(kind, a, b, 0)}; return m; }
static inline og_real og_splat(double a) { og_real x = {og_record_constant(a)}; return x; }
static inline og_mask og_mask_of(int truth) { og_mask m = {og_record_constant(truth != 0)}; return m; }

static inline og_real operator-(og_real a) { return og_real_step(OG_NEG, a.step); }
static inline og_real operator+(og_real a, og_real b) { return og_real_step(OG_ADD, a.step, b.step); }
static inline og_real operator-(og_real a, og_real b) { return a + -b; }
static inline og_real operator*(og_real a, og_real b) { return og_real_step(OG_MUL, a.step, b.step); }
static inline og_real operator/(og_real a, og_real b) { return og_real_step(OG_DIV, a.step, b.step); }

#define OG_WITH_LITERALS(op) \
    static inline og_real operator op(double a, og_real b) { return og_splat(a) op b; } \
    static inline og_real operator op(og_real a, double b) { return a op og_splat(b); }
OG_WITH_LITERALS(+)
OG_WITH_LITERALS(-)
OG_WITH_LITERALS(*)

static inline og_real og_max(og_real a, og_real b) { return og_real_step(OG_MAX, a.step, b.step); }
static inline og_real og_min(og_real a, og_real b) { return og_real_step(OG_MIN, a.step, b.step); }
static inline og_real og_abs(og_real a) { return og_real_step(OG_ABS, a.step); }
static inline og_real og_select(og_mask m, og_real a, og_real b) { return og_real_step(OG_SELECT, m.step, a.step, b.step); }

static inline og_mask og_lt(og_real a, og_real b) { return og_mask_step(OG_LT, a.step, b.step); }
static inline og_mask og_le(og_real a, og_real b) { return og_mask_step(OG_LE, a.step, b.step); }
static inline og_mask og_eq(og_real a, og_real b) { return og_mask_step(OG_EQ, a.step, b.step); }
static inline og_mask og_unordered(og_real a, og_real b) { return og_mask_step(OG_UNORDERED, a.step, b.step); }
static inline og_mask operator&(og_mask a, og_mask b) { return og_mask_step(OG_AND, a.step, b.step); }
static inline og_mask operator|(og_mask a, og_mask b) { return og_mask_step(OG_OR, a.step, b.step); }
static inline og_mask og_not(og_mask m) { return og_mask_step(OG_NOT, m.step); }
#define og_gt(a, b) og_lt(b, a)
#define og_ge(a, b) og_le(b, a)

/* "The mask holds in some lane", or its negation. It is decided only when a branch needs it. */
struct og_test {
    og_mask mask;
    bool negated;
    og_test operator!() const { og_test test = {mask, !negated}; return test; }
    operator int() const { return og_decide(mask.step, 0) != negated; }
};
static inline og_test og_any(og_mask m) { og_test test = {m, false}; return test; }
static inline og_test og_all(og_mask m) { return !og_any(og_not(m)); }
static inline int og_rarely(int truth) { return truth; }
static inline int og_rarely(og_test test) { return test.negated ? (int)test : og_decide(test.mask.step, 1); }
#define og_surely(m) ((m).step == og_mask_of(1).step)

static inline og_pair og_make(og_real first, og_real second) { og_pair x = {first, second}; return x; }
static inline og_real og_first(og_pair x) { return x.first; }
static inline og_real og_second(og_pair x) { return x.second; }
static inline og_pair og_swap(og_pair x) { return og_make(x.second, x.first); }

static inline og_pair og_halves(int kind, og_pair x, og_pair y, og_pair z = og_pair()) {
    og_real first = og_real_step(kind, x.first.step, y.first.step, z.first.step);
    og_real second = og_real_step(kind, x.second.step, y.second.step, z.second.step);
    og_record_halves(first.step, second.step);
    return og_make(first, second);
}
#define og_flip(x) og_halves(OG_NEG, x, og_pair())
#define og_pair_add(x, y) og_halves(OG_ADD, x, y)
#define og_pair_mul(x, y) og_halves(OG_MUL, x, y)
#define og_pair_div(x, y) og_halves(OG_DIV, x, y)
#define og_pair_max(x, y) og_halves(OG_MAX, x, y)
#define og_pair_min(x, y) og_halves(OG_MIN, x, y)

static inline og_pair og_pair_select(og_mask m, og_pair x, og_pair y) {
    og_pair masks = {{m.step}, {m.step}};
    return og_halves(OG_SELECT, masks, x, y);
}
static inline og_pair og_pair_if_less(og_pair a, og_pair b, og_pair x, og_pair y) {
    return og_halves(OG_SELECT, og_halves(OG_LT, a, b), x, y);
}
static inline og_pair og_pair_if_positive(og_pair t, og_pair x, og_pair y) { return og_pair_if_less(og_pair(), t, x, y); }
static inline og_test og_pair_any_nan(og_pair x, og_pair y) {
    return og_any(og_unordered(x.first, y.first) | og_unordered(x.second, y.second));
}
static inline og_mask og_pair_le(og_pair x, og_pair y) { return og_le(x.first, y.first) & og_le(x.second, y.second); }

/* No recorded path uses these. If one comes to, the recording fails. */
static inline og_real og_refused(void) { return og_real_step(-1, 0); }
#define og_sqrt(a) og_refused()
#define og_floor(a) og_refused()
#define og_lane(a, i) ((double)og_refused().step)
#define og_set_lane(target, i, value) (*(target) = og_refused())
