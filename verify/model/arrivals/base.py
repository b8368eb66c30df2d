"""What a model of arrival has to supply."""

from typing import Any, ClassVar, Self

from verify.model.claim import Claim


class Arrival:
    """How the elements reach the scheme. Subclasses are frozen dataclasses."""

    name: ClassVar[str]  # as `--order` takes it, and as a refusal names it
    phrase: ClassVar[str]  # what `describe` says, unless the model has data to describe
    default_claim: ClassVar[Claim | None] = None  # what the paper proves for a matroid
    online: ClassVar[bool] = True  # the scheme decides as the elements arrive

    @classmethod
    def read(cls, value: object, n: int) -> Self:
        """From the `order` of an instance with n arrivals, which is this model's name or data."""
        return cls()

    @property
    def sequence(self) -> tuple[int, ...] | None:
        """The order of arrival, if there is just one and the scheme knows it."""
        return None

    def describe(self) -> str:
        return self.phrase

    def to_json(self) -> Any:
        """The `order` that an instance file holds."""
        return self.name

    @property
    def view(self) -> Any:
        """What `Instance.order` shows."""
        return self.to_json()
