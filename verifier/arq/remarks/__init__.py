"""The remarks of the paper's Section VII, each as a check on numerical optima. None of them is a theorem."""

from collections.abc import Callable

from verifier.arq.figures.sweeps import Sweeps
from verifier.arq.remarks import outage, powers, throughput
from verifier.arq.remarks.findings import Finding, Remark

__all__ = ["CHECKS", "Finding", "Remark"]

CHECKS: tuple[Callable[[Sweeps], Remark], ...] = (
    throughput.long_channel_is_more_robust,
    throughput.rtd_is_insensitive,
    throughput.second_retransmission,
    throughput.inr_falls_linearly,
    throughput.inr_beside_rtd,
    throughput.variable_lengths_help,
    powers.long_channel_spreads_powers,
    powers.errors_move_power_forward,
    powers.powers_grow_linearly,
    outage.errors_raise_outage,
    outage.power_control_cuts_outage,
    outage.power_control_stays_useful,
    outage.every_law_behaves_alike,
    outage.sensitivity_grows_with_snr,
    outage.optimal_power_recovers_much,
    outage.optimal_power_widens_the_region,
    outage.optimal_power_widens_its_own_region,
    throughput.arq_beside_open_loop,
    throughput.short_channel_is_better,
    throughput.delay_limited_is_higher,
)
