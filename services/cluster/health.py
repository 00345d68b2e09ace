"""What the service knows of its own state. Every change is logged."""

import logging

_log = logging.getLogger("placegraph")


class Health:
    def __init__(self) -> None:
        self._troubles: dict[str, str] = {}
        # Why queries would fail now, if they would.
        self.not_ready = ""
        # Set, for good, when only a new process can help.
        self.fatal = ""

    def report(self, subject: str, trouble: str, level: int = logging.WARNING) -> None:
        """An empty `trouble` says that all is well with the subject."""
        if bool(trouble) != bool(self._troubles.get(subject)):
            fields = {"subject": subject, "cause": trouble} if trouble else {"subject": subject}
            # A recovery has the level of its failure, so that whoever sees one sees the other.
            _log.log(level, "down" if trouble else "up again", extra={"fields": fields})
        self._troubles[subject] = trouble

    def set_readiness(self, groups_down: list[str]) -> None:
        self.not_ready = ", ".join(f"{group} has no live replica" for group in groups_down)
        self.report("the service", self.not_ready, logging.ERROR)

    def give_up(self, cause: str) -> None:
        self.fatal = self.fatal or cause
        self.report("Ray", self.fatal, logging.ERROR)
