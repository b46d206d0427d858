"""The protocol in floats: the recursion of `verifier.arq.model.Link`, a round at a time."""

from dataclasses import dataclass

import numpy as np

from verifier.arq.fast.fading import Floats
from verifier.arq.fast.receivers import Receiver


@dataclass(frozen=True)
class Metrics:
    """An entry for each design. `undecoded` is a(m), with a column for each round."""

    outage: Floats
    long_term_throughput: Floats
    delay_limited_throughput: Floats
    average_power: Floats
    feedback_load: Floats
    expected_rounds: Floats
    delivered: Floats
    undecoded: Floats

    def __getitem__(self, name: str) -> Floats:
        return getattr(self, name)


class Link:
    """A batch of links part of the way through a packet. Only non-negative terms are ever summed."""

    def __init__(self, receiver: Receiver, p_ack: Floats, p_nack: Floats) -> None:
        self.receiver, self.p_ack, self.p_nack = receiver, p_ack, p_nack
        self.sent = np.ones_like(p_ack)  # the chance that the next round is sent
        self.uses = self.energy = np.zeros_like(p_ack)  # expected so far, per nat
        self._chances: list[Floats] = []
        self._heard = self._failure = self.sent
        self._decoded = self.uses

    def send(self, power: Floats, length: Floats) -> None:
        self._chances.append(self.sent)
        uses = self.sent * length
        self.uses, self.energy = self.uses + uses, self.energy + uses * power
        failure = self.receiver.receive(power, length)
        self._decoded = self.p_ack * self._decoded + self._heard * (self._failure - failure)
        self._failure, self._heard = failure, self._heard * (1 - self.p_nack)
        self.sent = self.p_ack * self._decoded + self._heard * failure

    def metrics(self, tiny_throughputs: bool = True) -> Metrics:
        """The metrics if the rounds sent so far are all that a packet may have.

        Without `tiny_throughputs` a throughput near 0 is right in absolute error only, which saves time.
        """
        failures = self.receiver.failures
        successes = self.receiver.successes() if tiny_throughputs else 1 - np.array(failures)
        acknowledged, kept = 1 - self.p_ack, 1 - self.p_nack
        outage, delivered, rate_sum, load = np.zeros((4, self.sent.size))
        decoded, total_length, heard = successes[0], self.receiver.lengths[0], self._chances[0]
        for m in range(len(failures) - 1):  # the chances of stopping after round m, with a round to come
            succeeds = acknowledged * decoded
            delivered += succeeds
            rate_sum += succeeds / total_length
            outage += heard * self.p_nack * failures[m]
            load += self._chances[m]
            failure, heard = failures[m + 1], heard * kept
            newly = np.where(failure < 0.5, failures[m] - failure, successes[m + 1] - successes[m])
            decoded = self.p_ack * decoded + heard * newly
            total_length = total_length + self.receiver.lengths[m + 1]
        outage += heard * failures[-1]
        delivered += decoded
        rate_sum += decoded / total_length
        return Metrics(
            outage=outage,
            long_term_throughput=delivered / self.uses,
            delay_limited_throughput=rate_sum,
            average_power=self.energy / self.uses,
            feedback_load=load,
            expected_rounds=load + self._chances[-1],
            delivered=delivered,
            undecoded=np.array(failures).T,
        )
