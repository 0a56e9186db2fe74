// Samples of a board's channels, and the few loops over them, written so that the compiler vectorises them.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstdint>
#include <vector>

using Gain = std::complex<float>;

constexpr size_t MAX_CHANNELS = 4;

// One channel, with real and imaginary parts apart.
struct Span {
    float* re;
    float* im;

    Span operator+(int64_t samples) const { return {re + samples, im + samples}; }
};

class Planes {
public:
    void reset(size_t channel_count, size_t sample_count) {
        channels = channel_count;
        length = sample_count;
        values_.assign(2 * channels * length, 0);
    }

    Span operator[](size_t channel) {
        float* re = values_.data() + 2 * channel * length;
        return {re, re + length};
    }

    size_t channels = 0;
    size_t length = 0;

private:
    std::vector<float> values_;
};

inline void add_scaled(Span source, Gain gain, Span target, size_t count) {
    float a = gain.real(), b = gain.imag();
#pragma GCC ivdep
    for (size_t n = 0; n < count; n++) {
        float re = source.re[n], im = source.im[n];
        target.re[n] += a * re - b * im;
        target.im[n] += a * im + b * re;
    }
}

// Multiplies sample n by exp(j step (first + n)).
class Oscillator {
public:
    void turn(Planes& planes, double step, int64_t first) {
        if (step == 0) return;
        if (step != step_) tabulate(step);
        for (size_t from = 0; from < planes.length; from += BLOCK) {
            double phase = std::remainder(step * double(first + int64_t(from)), 2 * M_PI);
            float a = std::cos(phase), b = std::sin(phase);
            size_t count = std::min(BLOCK, planes.length - from);
            for (size_t channel = 0; channel < planes.channels; channel++) {
                Span x = planes[channel] + from;
#pragma GCC ivdep
                for (size_t n = 0; n < count; n++) {
                    float c = a * cos_[n] - b * sin_[n], s = a * sin_[n] + b * cos_[n], re = x.re[n];
                    x.re[n] = c * re - s * x.im[n];
                    x.im[n] = c * x.im[n] + s * re;
                }
            }
        }
    }

private:
    static constexpr size_t BLOCK = 512;

    void tabulate(double step) {
        step_ = step;
        for (size_t n = 0; n < BLOCK; n++) cos_[n] = std::cos(step * n), sin_[n] = std::sin(step * n);
    }

    double step_ = 0;
    float cos_[BLOCK], sin_[BLOCK];
};

// A Kaiser-windowed sinc, for signals that fill at most 60% of the band.
class Resampler {
public:
    // Source samples that must lie on either side of the positions read.
    static constexpr int MARGIN = 6;

    // Target sample n is the source at position + n step, where step is within some ppm of 1.
    static void resample(Planes& source, double position, double step, Planes& target) {
        static const std::vector<Taps> table = tabulate();
        for (size_t from = 0; from < target.length; from += BLOCK) {
            double at = position + from * step;
            int64_t whole = std::floor(at);
            const Taps& taps = table[std::lround((at - whole) * PHASES)];
            size_t count = std::min(BLOCK, target.length - from);
            for (size_t channel = 0; channel < target.channels; channel++) {
                Span in = source[channel] + (whole - (TAPS / 2 - 1)), out = target[channel] + from;
                filter(taps, in.re, out.re, count);
                filter(taps, in.im, out.im, count);
            }
        }
    }

private:
    static constexpr int TAPS = 8;
    static constexpr int PHASES = 1024;
    static constexpr size_t BLOCK = 512;
    static constexpr double BETA = 5;

    using Taps = std::array<float, TAPS>;

    static void filter(Taps taps, const float* __restrict in, float* __restrict out, size_t count) {
        for (size_t n = 0; n < count; n++) {
            float sum = 0;
            for (int k = 0; k < TAPS; k++) sum += taps[k] * in[n + k];
            out[n] = sum;
        }
    }

    static std::vector<Taps> tabulate() {
        std::vector<Taps> table(PHASES + 1);
        for (int phase = 0; phase <= PHASES; phase++) {
            for (int k = 0; k < TAPS; k++) {
                double x = k - (TAPS / 2 - 1) - double(phase) / PHASES, edge = 2 * x / TAPS;
                double window = std::cyl_bessel_i(0, BETA * std::sqrt(1 - edge * edge)) / std::cyl_bessel_i(0, BETA);
                table[phase][k] = x == 0 ? 1 : window * std::sin(M_PI * x) / (M_PI * x);
            }
        }
        return table;
    }
};

// What a board's antennas send into and hear from. Times are the air's, in samples.
class Air {
public:
    virtual ~Air() = default;

    virtual void transmit(int64_t time, Planes& samples) = 0;

    // Fills zeroed planes. False if the air has not reached their end in time; the same request must then be repeated.
    virtual bool receive(int64_t time, Planes& samples, double timeout_seconds) = 0;
};
