// What lies between a board's 16-bit samples and its antennas: mixers, gains, leakage, noise and converters.
#pragma once

#include <cstring>
#include <numeric>
#include <random>

#include "model.hpp"
#include "planes.hpp"

// One direction's settings.
struct Chain {
    double gain_db[MAX_CHANNELS] = {};
    std::string antenna[MAX_CHANNELS];
    double carrier_hz = 0;
    double mixer_hz = 0;
    Gain phase[MAX_CHANNELS] = {1, 1, 1, 1};
    Gain offset[MAX_CHANNELS] = {};
    Oscillator mixer;
};

class Frontend {
public:
    Frontend(const Lab& lab, const Model& model)
        : leak(lab.has("loop") ? 1 : amplitude(LEAK_DB)),
          exact_(lab.has("loop")),
          channels_(model.channels),
          unit_tx_gain_db_(std::floor(model.tx_gain.stop()) - 19),
          unit_rx_gain_db_(std::floor(model.rx_gain.stop()) - 10),
          dead_channel_(lab.number("dead_channel", -1)),
          noise_power_(UNIT_POWER * std::pow(10, -lab.number("snr_db", 30) / 10)),
          noise_(NOISE_SAMPLES + BLOCK) {
        std::seed_seq seed(lab.serial.begin(), lab.serial.end());
        random_.seed(seed);
        if (lab.has("live")) random_.seed(std::random_device()());
        std::normal_distribution<float> normal(0, M_SQRT1_2);
        for (float& value : noise_) value = normal(random_);
    }

    // Each tuning leaves new phases, and a new carrier leakage or DC offset.
    void tune(Chain& chain, double carrier_hz) {
        chain.carrier_hz = carrier_hz;
        if (exact_) return;
        for (size_t i = 0; i < channels_; i++) {
            chain.phase[i] = random_phase();
            chain.offset[i] = (&chain == &tx ? CARRIER_LEAKAGE : DC_OFFSET) * random_phase();
        }
    }

    // What leaves for the first of these samples, which come so far into their burst.
    void emit(const std::vector<uint32_t> (&pairs)[MAX_CHANNELS], int64_t into_burst, double rate, Planes& emitted) {
        for (size_t i = 0; i < emitted.channels; i++) {
            Span x = emitted[i];
            const uint32_t* in = pairs[i].data();
#pragma GCC ivdep
            for (size_t n = 0, count = emitted.length; n < count; n++) {
                x.re[n] = int32_t(in[n] << 16) >> 16;
                x.im[n] = int32_t(in[n]) >> 16;
            }
        }
        tx.mixer.turn(emitted, 2 * M_PI * tx.mixer_hz / rate, into_burst);
        for (size_t i = 0; i < emitted.channels; i++) {
            Gain gain = tx.phase[i] * amplitude(tx.gain_db[i] - unit_tx_gain_db_), carrier = gain * tx.offset[i];
            float a = gain.real() / FULL_SCALE, b = gain.imag() / FULL_SCALE, c = carrier.real(), d = carrier.imag();
            Span x = emitted[i];
#pragma GCC ivdep
            for (size_t n = 0, count = emitted.length; n < count; n++) {
                float re = x.re[n];
                x.re[n] = a * re - b * x.im[n] + c;
                x.im[n] = a * x.im[n] + b * re + d;
            }
        }
    }

    void convert(Span heard, size_t channel, size_t length, double rate, uint32_t* pairs) {
        bool dead = int(channel) == dead_channel_;
        float level = dead ? 0 : amplitude(rx.gain_db[channel] - unit_rx_gain_db_);
        float noise = dead || exact_ ? 0 : FULL_SCALE * std::sqrt(level * level * noise_power_ + CONVERTER_NOISE);
        Gain gain = FULL_SCALE * level * rx.phase[channel], offset = FULL_SCALE * rx.offset[channel];
        float a = gain.real(), b = gain.imag();
        for (size_t from = 0; from < length; from += BLOCK) {
            const float* noise_re = &noise_[random_() % NOISE_SAMPLES];
            const float* noise_im = &noise_[random_() % NOISE_SAMPLES];
            Span x = heard + from;
            size_t count = std::min(BLOCK, length - from);
            Gain rest = tracks_dc[channel] && !exact_ ? offset - follow_dc(channel, x, count, gain, offset, rate) : offset;
            float c = rest.real(), d = rest.imag();
#pragma GCC ivdep
            for (size_t n = 0; n < count; n++) {
                pairs[from + n] = (quantise(a * x.re[n] - b * x.im[n] + c + noise * noise_re[n]) & 0xFFFF)
                                  | quantise(a * x.im[n] + b * x.re[n] + d + noise * noise_im[n]) << 16;
            }
        }
    }

    Chain rx, tx;
    bool tracks_dc[MAX_CHANNELS] = {};

    // From the transmitter into RX2.
    const float leak;

private:
    static constexpr float FULL_SCALE = 32767;
    static constexpr double DC_TRACKING_SECONDS = 1e-3;
    static constexpr double LEAK_DB = 10;
    static constexpr float CARRIER_LEAKAGE = 1e-3;
    static constexpr float DC_OFFSET = 3e-3;
    static constexpr double CONVERTER_NOISE = 4e-8;  // Twelve bits.
    static constexpr double UNIT_POWER = 0.125 * 0.125 * 1024 / 600;  // Ofdm.UNIT_RMS, over the whole band.
    static constexpr size_t NOISE_SAMPLES = 16381;
    static constexpr size_t BLOCK = 256;

    static float amplitude(double decibels) { return std::pow(10, decibels / 20); }

    // Adding 1.5 * 2^23 leaves the rounded value in the low bits.
    static uint32_t quantise(float value) {
        float rounded = std::min(32752.0f, std::max(-32768.0f, value)) + 12582912.0f;
        uint32_t bits;
        std::memcpy(&bits, &rounded, sizeof bits);
        return bits;
    }

    // The tracker takes any constant for the receiver's own, and so also a carrier. Returns what it subtracts.
    Gain follow_dc(size_t channel, Span heard, size_t count, Gain gain, Gain offset, double rate) {
        Gain sum(std::accumulate(heard.re, heard.re + count, 0.0f), std::accumulate(heard.im, heard.im + count, 0.0f));
        Gain before = tracked_[channel];
        tracked_[channel] += (gain * sum + float(count) * (offset - before)) / float(DC_TRACKING_SECONDS * rate);
        return before;
    }

    Gain random_phase() { return std::polar(1.0f, std::uniform_real_distribution<float>(0, 2 * M_PI)(random_)); }

    const bool exact_;
    const size_t channels_;
    const double unit_tx_gain_db_, unit_rx_gain_db_;
    const int dead_channel_;
    const double noise_power_;
    std::vector<float> noise_;
    std::minstd_rand random_;
    Gain tracked_[MAX_CHANNELS] = {};
};
