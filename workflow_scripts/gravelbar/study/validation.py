"""Settings for reference data and comparisons."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, field_validator, model_validator

from gravelbar.study.base import Settings, one_or_many
from gravelbar.study.comparisons import (
    MAIN,
    PRESETS,
    Choice,
    ComparisonName,
    ComparisonOptions,
    has_manual_endmembers,
    thesis_settings,
)
from gravelbar.study.reference_data import Plots, Reference, checked_name

References = Annotated[
    Annotated[dict[Annotated[str, AfterValidator(checked_name)], Reference], Tag("by name")]
    | Annotated[list[Reference], Tag("as a list")],
    Discriminator(lambda value: "as a list" if isinstance(value, list) else "by name"),
]


class ValidationSettings(Settings):
    validation: References = Field(default_factory=list)
    """Dated reference data to score the maps against, as a list or by name."""
    validation_plots: Plots | None = None
    """Draw random plots with grids of points, to be labelled. `true` takes the defaults."""
    comparisons: list[ComparisonName] = Field(default_factory=list)
    """The thesis's comparisons to run as variants."""
    comparison_options: ComparisonOptions = ComparisonOptions()
    """What some comparisons need."""

    def references(self) -> dict[str, Reference]:
        if isinstance(self.validation, dict):
            return self.validation
        return {_listed_name(reference): reference for reference in self.validation}

    def compared(self) -> dict[str, list[Choice]]:
        """The choices of each preset, and the user's variants as the comparison `variants`."""
        choices: dict[str, list[Choice]] = {name: PRESETS[name](self) for name in self.comparisons}
        if own := self._own_variants():
            choices["variants"] = [Choice(name, name) for name in (MAIN, *own)]
        return choices

    def compared_series(self) -> dict[str, list[Choice]]:
        """The comparisons that need every date."""
        choices = {}
        if "endmember_update" in self.comparisons:
            choices["endmember_update"] = PRESETS["endmember_update"](self)
        if own := [n for n in self.comparison_options.series_variants if n in self._own_variants()]:
            choices["variants"] = [Choice(name, name) for name in dict.fromkeys((MAIN, *own))]
        return choices

    def unscored_comparisons(self) -> list[str]:
        """Those that give no result for want of reference data."""
        scored = self.comparisons if self.validation else self.compared_series()
        return [name for name in self.comparisons if name not in scored]

    def preset_variants(self) -> dict[str, dict[str, Any]]:
        """Variants that these settings ask for, beside the user's own."""
        choices = (choice for name in self.comparisons for choice in PRESETS[name](self))
        return {
            choice.variant: thesis_settings(self, choice.changes)
            for choice in choices
            if choice.variant != MAIN
        }

    def _own_variants(self) -> list[str]:
        return list(getattr(self, "variants", ()))

    @field_validator("validation", mode="before")
    @classmethod
    def _several(cls, value: Any) -> Any:
        if isinstance(value, dict):
            if any(k in Reference.model_fields and not isinstance(value[k], dict) for k in value):
                return [value]
            return {str(name): v for name, v in value.items()}  # a year is a number to YAML
        if value is not None and not isinstance(value, list):
            raise ValueError("should list references, like [{date: 2020-09-05, points: a.gpkg}]")
        return value or []

    @field_validator("validation")
    @classmethod
    def _distinct_names(cls, value: Any) -> Any:
        names = list(value) if isinstance(value, dict) else list(map(_listed_name, value))
        folded = [name.casefold() for name in names]
        if twice := [name for name in names if folded.count(name.casefold()) > 1]:
            raise ValueError(f"has two references called {twice[0]}. Give each its own `name`")
        return value

    @field_validator("validation_plots", mode="before")
    @classmethod
    def _switched(cls, value: Any) -> Any:
        return ({} if value else None) if isinstance(value, bool) else value

    _listed = field_validator("comparisons", mode="before")(one_or_many)

    @model_validator(mode="after")
    def _comparable(self) -> Self:
        options, own = self.comparison_options, self._own_variants()
        if "variants" in self.model_fields_set and not own:
            return self  # a variant, which inherits its river's comparisons but runs none
        if "selection" in self.comparisons and not (options.samples or has_manual_endmembers(self)):
            raise ValueError(
                "the comparison `selection` has no manual endmembers. Add "
                "`comparison_options.samples` or `endmembers.samples`"
            )
        if MAIN in own:
            raise ValueError(f"`variants.{MAIN}` has the name of the river's own run. Rename it")
        if unknown := [name for name in options.series_variants if name not in own]:
            raise ValueError(
                f"`comparison_options.series_variants` names {unknown[0]!r}, which is no variant. "
                "Add it under `variants`"
            )
        return self


def _listed_name(reference: Reference) -> str:
    return reference.name or f"{reference.kind}_{reference.date}"
