#include "coding/turbo_kernel.hpp"

#include <numeric>

#include "dsp/instruction_set.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/turbo_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace utra::kernels::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Windows = hn::CappedTag<std::int16_t, turbo_lanes>;
using Levels = hn::Vec<Windows>;
constexpr Windows shorts;
constexpr int vector_lanes = hn::MaxLanes(shorts);

struct States {
  Levels of[turbo_states];
};

/// The metrics at the borders of the windows: column w is the start of window w.
constexpr int border_stride = turbo_lanes + 1;
using Borders = std::array<std::int16_t, turbo_states * border_stride>;

HWY_INLINE States load_states(const std::int16_t* from, int stride = turbo_lanes) {
  States states;
#pragma GCC unroll 8
  for (int state = 0; state < turbo_states; ++state) {
    states.of[state] = hn::LoadU(shorts, from + state * stride);
  }
  return states;
}

HWY_INLINE void store_states(std::int16_t* to, const States& states, int stride = turbo_lanes) {
#pragma GCC unroll 8
  for (int state = 0; state < turbo_states; ++state) {
    hn::StoreU(states.of[state], shorts, to + state * stride);
  }
}

HWY_INLINE States relative_to_state_0(const States& states) {
  States relative;
#pragma GCC unroll 8
  for (int state = 0; state < turbo_states; ++state) {
    relative.of[state] = hn::Sub(states.of[state], states.of[0]);
  }
  return relative;
}

/// One step of the trellis. Its loops unroll, so that the states are constants and the metrics stay in registers.
struct Step {
  HWY_INLINE Step(const TurboConstituent& code, int place)
      : input(hn::Add(hn::Load(shorts, &code.systematic[place]), hn::Load(shorts, &code.prior[place]))),
        parity(hn::Load(shorts, &code.parity[place])) {}

  [[nodiscard]] HWY_INLINE Levels along(Levels metric, unsigned state, unsigned bit) const {
    if (turbo_branch(state, bit).parity == 0) {
      return hn::Add(metric, bit == 0 ? hn::Add(input, parity) : parity);
    }
    return bit == 0 ? hn::Add(metric, input) : metric;
  }

  [[nodiscard]] HWY_INLINE States forward(const States& before) const {
    States after;
#pragma GCC unroll 8
    for (unsigned state = 0; state < turbo_states; ++state) {
      // States that differ in the oldest bit meet if their inputs differ too.
      after.of[turbo_branch(state, 0).next_state] =
          hn::Max(along(before.of[state], state, 0), along(before.of[state ^ 1U], state ^ 1U, 1));
    }
    return relative_to_state_0(after);
  }

  [[nodiscard]] HWY_INLINE States backward(const States& after) const {
    States before;
#pragma GCC unroll 8
    for (unsigned state = 0; state < turbo_states; ++state) {
      before.of[state] = hn::Max(along(after.of[turbo_branch(state, 0).next_state], state, 0),
                                 along(after.of[turbo_branch(state, 1).next_state], state, 1));
    }
    return relative_to_state_0(before);
  }

  [[nodiscard]] HWY_INLINE Levels best_path(const States& before, const States& after, unsigned bit) const {
    Levels best = hn::Add(along(before.of[0], 0, bit), after.of[turbo_branch(0, bit).next_state]);
#pragma GCC unroll 8
    for (unsigned state = 1; state < turbo_states; ++state) {
      best = hn::Max(best, hn::Add(along(before.of[state], state, bit), after.of[turbo_branch(state, bit).next_state]));
    }
    return best;
  }

  Levels input;
  Levels parity;
};

/// Runs out of both ends of each window, which gives its neighbours their first metrics.
void train(Borders& forward_borders, Borders& backward_borders, const TurboConstituent& code, int lane) {
  States forward = load_states(&code.forward_seeds[lane]);
  States backward = load_states(&code.backward_seeds[lane]);
  for (int left = turbo_training_steps; left > 0; --left) {
    forward = Step(code, (code.steps - left) * turbo_lanes + lane).forward(forward);
    backward = Step(code, (left - 1) * turbo_lanes + lane).backward(backward);
  }
  store_states(&forward_borders[lane + 1], forward, border_stride);
  store_states(&backward_borders[lane], backward, border_stride);
}

void run_backward(TurboOutput& out, TurboConstituent& code, const Borders& borders, int lane) {
  States metrics = load_states(&borders[lane + 1], border_stride);
  for (int step = code.steps - 1; step >= 0; --step) {
    store_states(&out.backward[step][lane], metrics);
    metrics = Step(code, step * turbo_lanes + lane).backward(metrics);
  }
  store_states(&code.backward_seeds[lane], load_states(&out.backward[turbo_training_steps - 1][lane]));
}

/// Returns the count of unsettled bits in each window.
Levels run_forward(TurboOutput& out, TurboConstituent& code, const Borders& borders, int lane) {
  const Levels most = hn::Set(shorts, max_turbo_extrinsic);
  const Levels zero = hn::Zero(shorts);
  const int steps = code.steps;
  Levels unsettled = zero;
  States metrics = load_states(&borders[lane], border_stride);
  for (int step = 0; step < steps; ++step) {
    if (step == steps - turbo_training_steps) {
      store_states(&code.forward_seeds[lane], metrics);
    }
    const int place = step * turbo_lanes + lane;
    const Step trellis(code, place);
    const States after = load_states(&out.backward[step][lane]);
    const Levels posterior = hn::Sub(trellis.best_path(metrics, after, 0), trellis.best_path(metrics, after, 1));
    metrics = trellis.forward(metrics);

    const Levels gained = hn::Sub(posterior, trellis.input);
    const Levels scaled = hn::Sub(gained, hn::ShiftRight<2>(hn::Add(gained, hn::Set(shorts, 2))));
    hn::Store(posterior, shorts, &out.posterior[place]);
    hn::Store(hn::Min(hn::Max(scaled, hn::Neg(most)), most), shorts, &out.extrinsic[place]);
    const auto doubted = hn::Or(hn::Lt(hn::Xor(posterior, trellis.input), zero), hn::Eq(posterior, zero));
    unsettled = hn::Sub(unsettled, hn::VecFromMask(shorts, doubted));
  }
  return unsettled;
}

}  // namespace

int run_constituent(TurboOutput& out, TurboConstituent& code) {
  Borders forward{};
  Borders backward{};
  for (int lane = 0; lane < code.windows; lane += vector_lanes) {
    train(forward, backward, code, lane);
  }
  for (int state = 0; state < turbo_states; ++state) {
    forward[state * border_stride] = state == 0 ? 0 : unreachable_turbo_metric;
    backward[state * border_stride + code.windows] = code.tail[state];
  }
  std::array<std::int16_t, turbo_lanes> unsettled{};
  for (int lane = 0; lane < code.windows; lane += vector_lanes) {
    run_backward(out, code, backward, lane);
    hn::StoreU(run_forward(out, code, forward, lane), shorts, &unsettled[lane]);
  }
  return std::accumulate(unsettled.begin(), unsettled.begin() + code.windows, 0);
}

}  // namespace utra::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace utra::kernels {

HWY_EXPORT(run_constituent);

int run_constituent(TurboOutput& out, TurboConstituent& code) {
  return UTRA_DISPATCH(run_constituent, out, code);
}

}  // namespace utra::kernels
#endif
