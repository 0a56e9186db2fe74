// A libuhd plug-in: type=fake_b210, or another of model.hpp, with that USRP's settings and limits. libuhd loads it from
// UHD_MODULE_PATH, as ../sandbox arranges. docs/test-board.md lists its arguments and where its figures come from. It is
// in one of three places:
//   live         It keeps the host's time, slow=N times slower, waits for nobody, and shares an air with other processes.
//   air_port=N   It is on the lock-step air of `starling air`, whose clock it keeps.
//   neither      It is alone on a bench. Once it streams, its time moves only as samples are read.
#include <map>
#include <mutex>
#include <uhd/device.hpp>
#include <uhd/types/ranges.hpp>
#include <uhd/types/sensors.hpp>
#include <uhd/usrp/subdev_spec.hpp>
#include <uhd/utils/static.hpp>

#include "streamers.hpp"
#include "usb_claims.hpp"

namespace {

std::mutex boards_lock;
std::map<std::string, std::shared_ptr<Board>> boards;

class FakeUsrp : public uhd::device {
public:
    explicit FakeUsrp(const uhd::device_addr_t& arguments)
        : serial_(arguments["serial"]), model_(*Model::of(arguments)), master_clock_(model_.tick_rate(Lab(arguments))) {
        if (model_.is_b210() && !claim_.emplace(serial_).held) throw uhd::usb_error(-6, "LIBUSB_ERROR_BUSY");
        // libuhd holds a lock meanwhile, so a process opens one board at a time.
        std::this_thread::sleep_for(std::chrono::milliseconds(arguments.cast("open_ms", arguments.has_key("live") ? 2000 : 0)));
        if (Lab(arguments).suffers("no_fpga")) throw uhd::io_error("Could not find path for image: usrp_b210_fpga.bin");
        std::lock_guard<std::mutex> guard(boards_lock);
        auto& known = boards[serial_];
        if (!known) known = std::make_shared<Board>(arguments);
        board_ = known;
        board_->reset();
        _type = USRP;
        _tree = uhd::property_tree::make();
        add_clock();
        add_direction("rx", model_.rx_gain);
        add_direction("tx", model_.tx_gain);
    }

    // A board that failed stays on the air, so that the air waits for it to be opened again.
    ~FakeUsrp() override {
        std::lock_guard<std::mutex> guard(boards_lock);
        if (!board_->failed && !board_->silent) boards.erase(serial_);
    }

    uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t& arguments) override {
        return std::make_shared<RxStreamer>(admit(arguments));
    }

    uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t& arguments) override {
        rule(arguments.args.get("underflow_policy", "") == "next_burst", "a late burst's remainder would be sent");
        return std::make_shared<TxStreamer>(admit(arguments));
    }

    bool recv_async_msg(uhd::async_metadata_t&, double) override { return false; }

private:
    std::shared_ptr<Board> admit(const uhd::stream_args_t& arguments) {
        size_t channels = arguments.channels.size();
        rule(arguments.cpu_format == "sc16" && arguments.otw_format == "sc16", "only sc16 is modelled");
        rule(!model_.is_b210() || master_clock_ - (channels == 2 ? 30.72e6 : 61.44e6) < 1, "the master clock is too fast");
        board_->make_streamer(channels);
        return board_;
    }

    template <typename T>
    uhd::property<T>& node(const std::string& path) {
        return _tree->create<T>("/mboards/0/" + path);
    }

    void add_sensor(const std::string& path, const std::string& unlocked_by) {
        node<uhd::sensor_value_t>(path).set_publisher([board = board_.get(), unlocked_by] {
            Guard guard(board->lock);
            if (board->lab.suffers("sensor_error")) throw uhd::io_error("the board does not answer");
            return uhd::sensor_value_t("lock", !board->lab.suffers(unlocked_by), "locked", "unlocked");
        });
    }

    // Out of range, a B210 takes the nearest value without a word.
    uhd::property<double>& add_setting(const std::string& path, const uhd::meta_range_t& range,
                                       double (*synthesise)(double) = [](double value) { return value; }) {
        node<uhd::meta_range_t>(path + "/range").set(range);
        return node<double>(path + "/value")
            .set_coercer([=](double value) { return synthesise(range.clip(value, range.step() > 0)); })
            .set(range.start());
    }

    void add_clock() {
        Board* board = board_.get();
        _tree->create<std::string>("/name").set("Fake " + model_.product);
        node<std::string>("name").set(model_.product);
        node<double>("tick_rate").set(master_clock_);
        double rate = master_clock_;
        node<uhd::time_spec_t>("time/now")
            .set_publisher([=] {
                Guard guard(board->lock);
                return uhd::time_spec_t::from_ticks(board->now(), rate);
            })
            .add_coerced_subscriber([=](const uhd::time_spec_t& time) { board->set_time(time.to_ticks(rate)); });
        node<uhd::time_spec_t>("time/pps")
            .set_publisher(
                [=] { return uhd::time_spec_t::from_ticks(board->clock.last_pps(!board->lab.suffers("no_pps")), rate); })
            .add_coerced_subscriber([=](const uhd::time_spec_t& time) { board->clock.set_at_pps(time.to_ticks(rate)); });
        for (std::string source : {"clock_source", "time_source"}) {
            node<std::string>(source + "/value").set("internal").add_coerced_subscriber([=](const std::string& name) {
                rule(name == "internal" || (name == "external" && !board->lab.has("ue")), "no " + name + " is connected");
            });
        }
        add_sensor("sensors/ref_locked", "no_ref");
    }

    void add_direction(const std::string& way, const uhd::meta_range_t& gains) {
        Board* board = board_.get();
        bool receives = way == "rx";
        Chain* chain = receives ? &board->frontend.rx : &board->frontend.tx;
        node<uhd::usrp::subdev_spec_t>(way + "_subdev_spec").set({model_.channels == 2 ? "A:A A:B" : "A:A A:B A:C A:D"});
        node<int>(way + "_codecs/A/gains");
        for (size_t channel = 0; channel < model_.channels; channel++) {
            std::string dsp = way + "_dsps/" + std::to_string(channel);
            std::string frontend = "dboards/A/" + way + "_frontends/" + "ABCD"[channel];
            node<double>(dsp + "/rate/value")
                .set_coercer([clock = master_clock_](double rate) { return clock / std::max(1.0, std::round(clock / rate)); })
                .set(master_clock_)
                .add_coerced_subscriber([=](double rate) { board->decimation = std::llround(board->clock.tick_rate / rate); });
            add_setting(dsp + "/freq", uhd::meta_range_t(-master_clock_ / 2, master_clock_ / 2))
                .add_coerced_subscriber([=](double hertz) { chain->mixer_hz = hertz; })
                .set(0);
            add_setting(frontend + "/bandwidth", model_.bandwidth).set(model_.bandwidth.stop());
            add_setting(frontend + "/freq", uhd::meta_range_t(70e6, 6e9), model_.carrier).add_coerced_subscriber([=](double hertz) {
                board->frontend.tune(*chain, hertz);
            });
            add_setting(frontend + "/gains/PGA", gains).add_coerced_subscriber([=](double decibels) {
                chain->gain_db[channel] = decibels;
            });
            node<std::string>(frontend + "/antenna/value")
                .add_coerced_subscriber([=](const std::string& port) {
                    rule(port == "TX/RX" || (receives && port == "RX2"), "there is no port " + port);
                    chain->antenna[channel] = port;
                })
                .set(receives ? "RX2" : "TX/RX");
            add_sensor(frontend + "/sensors/lo_locked", "no_lo");
            if (receives) add_dc_tracking(frontend, channel);
        }
    }

    void add_dc_tracking(const std::string& frontend, size_t channel) {
        node<bool>(frontend + "/dc_offset/enable").set(true).add_coerced_subscriber([board = board_.get(), channel](bool on) {
            if (board->model.switches_dc_tracking) board->frontend.tracks_dc[channel] = on;
            else if (on) throw uhd::not_implemented_error("this radio has no switch for its DC tracking");
        });
    }

    std::string serial_;
    const Model& model_;
    double master_clock_;
    std::optional<Claim> claim_;
    std::shared_ptr<Board> board_;
};

uhd::device_addrs_t find_fake(const uhd::device_addr_t& hint) {
    const Model* model = Model::of(hint);
    if (model == nullptr || !(model->is_b210() ? discover_on_usb(Lab(hint)) : !Lab(hint).suffers("absent"))) return {};
    return {uhd::device_addr_t("type=" + hint["type"] + ",serial=" + hint["serial"] + ",product=" + model->product)};
}

}  // namespace

UHD_STATIC_BLOCK(register_fake_b210) {
    uhd::device::register_device(
        find_fake, [](const uhd::device_addr_t& arguments) { return std::make_shared<FakeUsrp>(arguments); },
        uhd::device::USRP);
}
