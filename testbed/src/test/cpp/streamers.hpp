// The pretend B210's sample streams, with the errors that the real ones report.
#pragma once

#include <uhd/stream.hpp>
#include <uhd/version.hpp>
#include <utility>

#include "board.hpp"

constexpr size_t PACKET_SAMPLES = 2040;

inline void require_usb(const Board& board) {
    if (board.unplugged) throw uhd::usb_error(-4, "LIBUSB_ERROR_NO_DEVICE");
}

class RxStreamer : public uhd::rx_streamer {
public:
    RxStreamer(std::shared_ptr<Board> board, size_t channels) : board_(std::move(board)), channels_(channels) {}

    size_t get_num_channels() const override { return channels_; }

    size_t get_max_num_samps() const override { return PACKET_SAMPLES; }

    void issue_stream_cmd(const uhd::stream_cmd_t& command) override {
        require_usb(*board_);
        streaming_ = command.stream_mode == uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS;
        if (!streaming_) return;
        rule(channels_ == 1 || !command.stream_now, "two channels need a timed start");
        int64_t time = command.stream_now ? board_->now() : board_->from_spec(command.time_spec);
        late_ = time < board_->now() || board_->has("late_start");
        if (board_->has("late_start")) board_->arguments.pop("late_start");
        streaming_ = !late_;
        if (streaming_) board_->start(time);
    }

    size_t recv(const buffs_type& buffers, size_t count, uhd::rx_metadata_t& metadata, double timeout, bool) override {
        metadata.reset();
        if (board_->strikes("usb_error_at")) board_->lose_usb();
        require_usb(*board_);
        if (board_->strikes("silent_at")) board_->silent = true;
        if (std::exchange(late_, false)) return fail(metadata, metadata.ERROR_CODE_LATE_COMMAND);
        if (!streaming_ || board_->silent) return fail(metadata, metadata.ERROR_CODE_TIMEOUT);
        if (board_->strikes("overflow_at")) {
            board_->skip_milliseconds(10);
            return fail(metadata, metadata.ERROR_CODE_OVERFLOW);
        }
        metadata.time_spec = board_->to_spec(board_->now());
        Channels samples(channels_, std::vector<Sample>(count));
        if (!board_->receive(samples, timeout)) return fail(metadata, metadata.ERROR_CODE_TIMEOUT);
        metadata.has_time_spec = true;
        for (size_t i = 0; i < channels_; i++) std::copy_n(samples[i].data(), count, static_cast<Sample*>(buffers[i]));
        return count;
    }

#if UHD_VERSION >= 4080000
    void post_input_action(const std::shared_ptr<uhd::rfnoc::action_info>&, size_t) override {}
#endif

private:
    static size_t fail(uhd::rx_metadata_t& metadata, uhd::rx_metadata_t::error_code_t code) {
        metadata.error_code = code;
        return 0;
    }

    std::shared_ptr<Board> board_;
    size_t channels_;
    bool streaming_ = false;
    bool late_ = false;
};

class TxStreamer : public uhd::tx_streamer {
    using Event = uhd::async_metadata_t;

public:
    TxStreamer(std::shared_ptr<Board> board, size_t channels) : board_(std::move(board)), channels_(channels) {}

    size_t get_num_channels() const override { return channels_; }

    size_t get_max_num_samps() const override { return PACKET_SAMPLES; }

    size_t send(const buffs_type& buffers, size_t count, const uhd::tx_metadata_t& metadata, double) override {
        require_usb(*board_);
        rule(metadata.start_of_burst != open_.has_value(), "a burst must end before the next starts");
        if (metadata.start_of_burst) {
            rule(metadata.has_time_spec, "a burst needs a time");
            open_ = Burst{board_->from_spec(metadata.time_spec), Channels(channels_)};
        }
        size_t taken = board_->strikes("stall_send_at") ? count / 2 : count;
        for (size_t i = 0; i < channels_; i++) {
            auto* samples = static_cast<const Sample*>(buffers[i]);
            rule(std::all_of(samples, samples + taken, in_range), "samples must be within full scale");
            open_->samples[i].insert(open_->samples[i].end(), samples, samples + taken);
        }
        if (metadata.end_of_burst && taken == count) finish();
        return taken;
    }

    bool recv_async_msg(Event& event, double) override {
        if (events_.empty()) return false;
        event = events_.front();
        events_.pop_front();
        return true;
    }

#if UHD_VERSION >= 4080000
    void post_output_action(const std::shared_ptr<uhd::rfnoc::action_info>&, size_t) override {}
#endif

private:
    static constexpr int LATE_BURSTS = 3;

    static bool in_range(Sample sample) { return std::abs(sample.real()) <= 1 && std::abs(sample.imag()) <= 1; }

    void finish() {
        if (board_->strikes("late_at")) delayed_ = LATE_BURSTS;
        Event event{};
        if (delayed_ > 0) {
            delayed_--;
            event.event_code = Event::EVENT_CODE_TIME_ERROR;
        } else if (board_->strikes("underflow_at")) {
            event.event_code = Event::EVENT_CODE_UNDERFLOW;
        } else {
            event.event_code = board_->transmit(*open_) ? Event::EVENT_CODE_BURST_ACK : Event::EVENT_CODE_TIME_ERROR;
        }
        for (event.channel = 0; event.channel < channels_; event.channel++) events_.push_back(event);
        open_.reset();
    }

    std::shared_ptr<Board> board_;
    size_t channels_;
    std::optional<Burst> open_;
    std::deque<Event> events_;
    int delayed_ = 0;
};
