"""Settings for template mining."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from .section import Section

_Texts = tuple[Annotated[str, Field(min_length=1)], ...]


class TemplateSettings(Section):
    """How texts become templates, and which messages the model ignores."""

    miner: Literal["default", "bigram"] | None = Field(
        None, description="Unless set, the paper's method uses bigram and the adaptive one default."
    )
    bigram_threshold: float = Field(
        0.02, gt=0, le=1, description="Least bigram probability of a word of a template."
    )
    masks: _Texts = Field((), description="Regular expressions (RE2) for further variables.")
    mute: _Texts = Field((), description="Templates that the model ignores: an id or a part.")
    mute_sources: _Texts = Field((), description="Sources that the model ignores, such as lab-*.")

    @field_validator("masks", "mute", "mute_sources", mode="before")
    @classmethod
    def _one_is_a_list(cls, texts: object) -> object:
        return (texts,) if isinstance(texts, str) else texts

    @field_validator("masks")
    @classmethod
    def _masks_are_usable(cls, masks: tuple[str, ...]) -> tuple[str, ...]:
        for mask in masks:
            import pyarrow as pa  # here, since every process imports the settings
            import pyarrow.compute as pc

            try:
                matches_nothing = pc.match_substring_regex(pa.scalar(""), mask).as_py()
            except pa.ArrowInvalid as error:
                raise ValueError(f"{mask!r} is not in RE2's syntax: {error}") from None
            if matches_nothing:
                raise ValueError(f"{mask!r} matches the empty text, so it would match everywhere")
        return masks
