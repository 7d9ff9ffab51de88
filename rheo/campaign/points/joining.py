"""Joining each plateau with its sweeps, its videos and its pipe's baseline into a point."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any

from rheo.analyses.results import CampaignPoint, PipeSummary
from rheo.campaign.file import schema
from rheo.campaign.points.checks import doubts
from rheo.campaign.points.inputs import Inputs, Use
from rheo.campaign.points.planning import PointPlan
from rheo.campaign.points.repeats import disagreeing_repeats
from rheo.campaign.wording import in_campaign_terms, reworded
from rheo.errors import RheoError
from rheo.physics.drag import MEASURED, Baseline, measure_baseline
from rheo.physics.pipe import PipePoint
from rheo.physics.readings import Instruments
from rheo.physics.reduction import reduce_reading
from rheo.physics.relaxation import mean_relaxation_time
from rheo.physics.rheology import Rheology
from rheo.work.tasks import Failure

_FLAGGED_BASELINE = (
    "The drag reduction is measured against this pipe's baseline, which is off its Newtonian "
    "line; if the cause is the rig, Cf is off too."
)
_LOST_BASELINE = "This pipe's baseline could not be used, so a line stands in for it in DR."


@dataclass(frozen=True, slots=True, kw_only=True)
class Joined:
    points: tuple[CampaignPoint, ...]
    evidence: tuple[tuple[bytes, ...], ...]  # for each point
    pipes: dict[str, PipeSummary]


def join(campaign: schema.Campaign, plans: Sequence[PointPlan], inputs: Inputs) -> Joined:
    joiner = _Joiner(campaign, inputs)
    pipes = {name: joiner.summary(name, plans) for name in campaign.pipes}
    made = [(plan, joiner.point(plan, pipes[plan.test.pipe].baseline)) for plan in plans]
    points = [point for _, point in made if point]
    for index, sentence in disagreeing_repeats([point.to_dict() for point in points]).items():
        points[index] = replace(points[index], diagnostics=(*points[index].diagnostics, sentence))
    return Joined(
        points=tuple(points),
        evidence=tuple(joiner.evidence(plan) for plan, point in made if point),
        pipes=pipes,
    )


def possible(
    campaign: schema.Campaign, plans: Sequence[PointPlan], inputs: Inputs
) -> list[PointPlan]:
    """Without the readings that no liquid could give: those are noted before any long work."""
    kept = []
    for plan in plans:
        pipe = campaign.pipes[plan.test.pipe].geometry()
        try:
            reduce_reading(plan.reading, pipe, solvent=plan.solvent, viscosity_known=False)
        except RheoError as error:
            inputs.complain(plan.test.name, plan.log.name, _cause(error, plan, plan.reading.place))
        else:
            kept.append(plan)
    return kept


def _cause(error: RheoError, plan: PointPlan, place: str) -> str:
    cause = str(error).removeprefix(f"{plan.reading.place}: ")
    return in_campaign_terms(f"{place}: {cause}", "log")


class _Joiner:
    def __init__(self, campaign: schema.Campaign, inputs: Inputs) -> None:
        self._campaign, self._inputs = campaign, inputs
        self._have_baseline = {test.pipe for test in campaign.tests if test.baseline}

    def summary(self, name: str, plans: Sequence[PointPlan]) -> PipeSummary:
        pipe = self._campaign.pipes[name].geometry()
        runs = [self.point(p, None) for p in plans if p.test.baseline and p.test.pipe == name]
        own = [run for run in runs if run and run.diameter == pipe.diameter]  # a table may mix
        return PipeSummary(geometry=pipe, baseline=measure_baseline(own, pipe))

    def point(self, plan: PointPlan, baseline: Baseline | None) -> CampaignPoint | None:
        """None, and a problem noted, if the reading is impossible."""
        test, table = plan.test, self._campaign.pipes[plan.test.pipe]
        pipe = table.geometry()
        stated = (table.uncertainty or {}) | (test.uncertainty or {})
        (time, time_u), nozzle, of_videos = self._thinning(plan)
        rheology, of_sweeps = self._rheology(plan)
        point, of_reduction = self._reduce(
            plan,
            rheology,
            pipe=pipe,
            solvent=plan.solvent,
            relaxation_time=time,
            relaxation_time_u=time_u,
            baseline=baseline,
            instruments=Instruments.parse(stated),
        )
        if point is None:
            return None
        diagnostics = (
            *plan.diagnostics,
            *of_sweeps,
            *of_reduction,
            *of_videos,
            *reworded(point.diagnostics, "log"),
            *doubts(self._campaign, plan, point),
            *self._baseline_warnings(test, point, baseline),
        )
        point = replace(
            point, test=test.name, pipe=test.pipe, diagnostics=tuple(dict.fromkeys(diagnostics))
        )
        values = {field.name: getattr(point, field.name) for field in fields(point)}
        values.update(
            baseline=test.baseline,
            polymer=test.polymer,
            concentration=test.concentration,
            degradation=plan.degradation,
            roughness=pipe.roughness,
            coil_diameter=pipe.coil_diameter,
            nozzle=nozzle if time is not None else None,
            synthetic=self._campaign.synthetic,
            log=plan.log.name,
            sweeps=tuple(use.name for use in plan.sweeps),
            videos=tuple(use.name for use in plan.videos),
        )
        return CampaignPoint(**values)

    def evidence(self, plan: PointPlan) -> tuple[bytes, ...]:
        outcomes = self._sound((plan.log, *plan.sweeps, *plan.videos))
        return tuple(item for outcome in outcomes for item in outcome.evidence)

    def _reduce(
        self, plan: PointPlan, rheology: Rheology | None, **rest: Any
    ) -> tuple[PipePoint | None, list[str]]:
        """If the reading is possible only without its viscosity, the viscosity takes the blame."""
        test, reading = plan.test, plan.reading
        reduce = partial(reduce_reading, reading, **rest)
        known = rheology is not None or (test.sweeps is None and test.viscosity is None)
        point = None
        try:
            return reduce(rheology=rheology, viscosity_known=known), []
        except RheoError as error:
            failure = error
        if rheology:
            with suppress(RheoError):
                point = reduce(viscosity_known=False)
        if point and plan.sweeps:  # the file is sound: its curve just does not reach this point
            return point, [_cause(failure, plan, plan.sweeps[0].name)]
        message = _cause(failure, plan, reading.place)
        self._inputs.complain(test.name, plan.log.name, message)
        return point, [message]

    def _rheology(self, plan: PointPlan) -> tuple[Rheology | None, list[str]]:
        repeats = [outcome.rheology for outcome in self._sound(plan.sweeps)]
        diagnostics = self._failures(plan.sweeps)
        if repeats:
            return Rheology.average(repeats), diagnostics
        if plan.viscosity is None and plan.test.sweeps is not None:
            diagnostics.append("This point has no usable sweep, so it has no Re and no Wi.")
        return plan.viscosity, diagnostics

    def _thinning(
        self, plan: PointPlan
    ) -> tuple[tuple[float | None, float | None], float | None, list[str]]:
        """The relaxation time with its uncertainty, the nozzle that it belongs to, and warnings."""
        repeats = [outcome.thinning for outcome in self._sound(plan.videos)]
        diagnostics = self._failures(plan.videos)
        if not repeats:
            if plan.test.videos is not None:
                diagnostics.append("This point has no usable video, so it has no Wi.")
            return plan.relaxation_time or (None, None), plan.nozzle, diagnostics
        mean, of_repeats = mean_relaxation_time([repeat.relaxation for repeat in repeats])
        time, time_u = (mean.number, mean.u) if mean else (None, None)
        diagnostics += [*(text for repeat in repeats for text in repeat.diagnostics), *of_repeats]
        nozzle = next((repeat.nozzle for repeat in repeats if repeat.nozzle), plan.nozzle)
        return (time, time_u), nozzle, diagnostics

    def _baseline_warnings(
        self, test: schema.Test, point: PipePoint, baseline: Baseline | None
    ) -> tuple[str, ...]:
        if baseline is None:
            return (_LOST_BASELINE,) if test.pipe in self._have_baseline else ()
        if test.baseline:
            return baseline.diagnostics
        return (_FLAGGED_BASELINE,) if baseline.flagged and point.DR_reference == MEASURED else ()

    def _sound(self, uses: Sequence[Use]) -> list[Any]:
        return [
            found for found in map(self._inputs.outcome, uses) if not isinstance(found, Failure)
        ]

    def _failures(self, uses: Sequence[Use]) -> list[str]:
        outcomes = map(self._inputs.outcome, uses)
        return [found.message for found in outcomes if isinstance(found, Failure)]
