cell: {id: 7, fft-size: 128, subcarriers: 96, slot: PUU-DD-}
radios: [{name: r0, antennas: 4}]
ues: [{name: u0, antennas: 1, uplink: qam16}, {name: u1, antennas: 1, uplink: qpsk}]
downlink: {precoder: zf}
air: {channel: tdl-a, doppler-hz: 5, snr-db: 30, seed: 5}
