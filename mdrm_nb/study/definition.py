"""Checks the plain data of a study, and converts them to the objects that the methods use."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from mdrm_nb.errors import InputError, listed, located, quoted
from mdrm_nb.inputs import values
from mdrm_nb.inputs.axis import Axis, read_axis
from mdrm_nb.inputs.formula import Formula
from mdrm_nb.inputs.groups import read_groups
from mdrm_nb.inputs.joint import JointInputs
from mdrm_nb.inputs.nataf import read_correlations
from mdrm_nb.inputs.scope import Scope
from mdrm_nb.methods.problem import Problem
from mdrm_nb.methods.settings import Settings
from mdrm_nb.reliability.field_truncation import Truncation
from mdrm_nb.runs.model import Label, Model
from mdrm_nb.runs.options import RunOptions
from mdrm_nb.runs.response import Response, point_responses, read_fractiles, read_limits, read_period, read_target
from mdrm_nb.runs.runner import Runner
from mdrm_nb.runs.solvers.function import DEFAULT_RESPONSE
from mdrm_nb.runs.system import read_systems
from mdrm_nb.runs.translation import Translation
from mdrm_nb.steps.distributions import Distribution, from_spec
from mdrm_nb.steps.random_field import RandomField
from mdrm_nb.study import fields
from mdrm_nb.study.cells import take_cells
from mdrm_nb.study.curves import Curves, Place, refuse_labels_in, uneven_renewals
from mdrm_nb.study.design_tables import read_sizing, read_sweep
from mdrm_nb.study.evidence import read_evidence
from mdrm_nb.study.needs import Needs
from mdrm_nb.study.reader import FORMAT
from mdrm_nb.study.solvers import MODEL_KEYS, SOLVER_KEYS, read_solver

MOST_INPUTS = 10_000
TEXTS = ("title", "description", "source")
SECTIONS = (
    "inputs",
    "fields",
    "axes",
    "constants",
    "derived",
    "responses",
    "systems",
    "model",
    "method",
    "correlations",
    "groups",
    "evidence",
    "optimize",
    "sweep",
)
LABEL_KEYS = ("unit", "description")
_LIMIT_KEYS = ("fails_below", "fails_above", "target_beta", "period")
RESPONSE_KEYS = ("formula", "read", "along", "at", *LABEL_KEYS, *_LIMIT_KEYS, "fractiles")


class Definition:
    """The checked contents of a study.

    `folder` contains the model's files. `inherited` names the settings that were written for another method. `points`
    are the `responses` with each curve replaced by its points.
    """

    def __init__(self, data: Mapping[str, Any], folder: Path, inherited: set[str]) -> None:
        self._inherited = inherited
        version = values.whole(data.get("format", FORMAT), "format", 1, 10**6)
        if version > FORMAT:
            raise InputError(f"format {version} is newer than this version reads ({FORMAT}). Upgrade mdrm-nb.")
        values.section(data, ("format", *TEXTS, *SECTIONS))
        data, cells = take_cells(data)
        self.title, self.description, self.source = (values.text(data.get(key, ""), key) for key in TEXTS)
        self._known: dict[str, str] = {}
        self.distributions: dict[str, Distribution] = {}
        self.fields: dict[str, RandomField] = {}
        self.labels: dict[str, Label] = {}
        specs = self._claim_inputs(data)
        constants = self._read_constants(data)
        scope = Scope(constants, specs, folder)
        self.axes = self._read_axes(data, scope)
        derived = self._read_fields(data, scope) | self._read_derived(data)
        curves = Curves(self.axes, derived)
        self.inputs = self._read_inputs(data, specs, _with_derived(scope, derived))
        refuse_labels_in({"derived": derived}, self.inputs)
        fields.refuse_fields_in({"derived": derived}, self.fields)
        derived = {name: formula for name, formula in derived.items() if name not in curves.derived}
        self.responses, texts, reads, places = _read_responses(data, curves)
        curves.check_renewed(self.inputs, self.responses.values())
        self.systems = read_systems(data.get("systems", {}), self.responses)
        with located("model"):
            table = dict(values.section(data.get("model", {}), MODEL_KEYS))
            self.solver_version = values.text(table.pop("version", ""), "version")
        self.reuse = table.pop("reuse", None)
        has_solver = any(key in table for key in SOLVER_KEYS)
        if not self.responses and "workbook" in table:
            raise InputError('responses: there are none. Add [responses.Y] with its cell, like cell = "Sheet1!B9".')
        if not self.responses and "python" not in table:
            raise InputError('responses: there are none. Add [responses.Y] with a formula = "...", or give a model.')
        all_formulas = bool(texts) and len(texts) == len(self.responses)
        if all_formulas and has_solver:
            raise InputError(
                "model: every response has a formula, so the model would never run. Remove one or the other."
            )
        # What a run sheet holds: the responses that have no formula or, if all have one, all of them.
        on_sheet = [one for name, one in self.responses.items() if all_formulas or name not in texts]
        self.outputs = {name: one.unit for name, one in point_responses(on_sheet).items()} or {DEFAULT_RESPONSE: ""}
        texts = {} if all_formulas and "results" in table else texts
        outputs = {one.name: one.unit for one in on_sheet if one.name not in texts}
        outputs = outputs if self.responses or "results" not in table else self.outputs
        output_axes = {one.name: one.along for one in on_sheet if one.along and one.name in outputs}
        translation = Translation(self.axes, curves.derived, self.inputs.discrete, output_axes)
        numbers = {key: name for key, name in self._known.items() if name not in self.fields}
        expansions = {name: field.expansion for name, field in self.fields.items()}
        varying = (*self.inputs.names, *derived)
        needs = Needs(self.inputs, numbers, varying, outputs, reads, expansions, self.outputs, translation, cells)
        solver = read_solver(table, folder, needs) if table or outputs else None
        stated, formulas = self._read_formulas(outputs, texts, places, curves)
        self.points = point_responses(self.responses.values())
        model = Model(self.inputs.names, constants, derived, formulas, solver, self.labels, stated, translation)
        observations = read_evidence(data.get("evidence", []), self.inputs, model, self.responses, self.systems)
        self.model = replace(model, observations=observations)
        with located("method"):
            self.settings = Settings().changed(data.get("method", {}))
        self.sizing = (
            read_sizing(data["optimize"], self.model, self.responses, self.systems) if "optimize" in data else None
        )
        self.sweep = read_sweep(data["sweep"]) if "sweep" in data else None
        written = [*derived.values(), *curves.derived.values(), *stated.values()]
        # A workbook keeps its saved value if the name of a constant is misspelt.
        self._idle_constants = self._constants_outside(scope.used, written) if "workbook" in table else []

    def _constants_outside(self, used: set[str], formulas: Iterable[Formula]) -> list[str]:
        """The constants that are not among the `used` ones, and that no formula, solver or objective reads."""
        used = used.union(*(formula.names for formula in formulas))
        used |= set(self.model.solver.used if self.model.solver else ())
        used |= set(self.sizing.objective.names if self.sizing else ())
        return [name for name in self.model.constants if name not in used]

    def _read_formulas(
        self, outputs: Iterable[str], texts: Mapping[str, Any], places: Mapping[str, Place], curves: Curves
    ) -> tuple[dict[str, Formula], dict[str, Formula]]:
        """The responses' formulas as they are stated, and with each curve replaced by its points."""
        stated = {}
        formulas: dict[str, Formula] = {}
        for name in [*outputs, *texts]:
            response = self.responses.get(name, Response(name))
            if name in texts:
                with located(f"responses.{name}.formula"):
                    stated[name] = Formula(texts[name], self._known)
                    formulas |= curves.point_formulas(response, stated[name], places.get(name))
            with located(f"responses.{name}"):
                self._claim(name)
            if response.along:
                curves.along[name] = response.along
        used = {name for formula in stated.values() for name in formula.names}
        self.responses |= {
            name: replace(one, intermediate=True)
            for name, one in self.responses.items()
            if name in used and not one.limits
        }
        fields.refuse_fields_in({"responses": stated}, self.fields)
        refuse_labels_in({"responses": stated}, self.inputs)
        return stated, formulas

    def problem(self, given: Mapping[str, Any], how: RunOptions) -> Problem:
        """Build the problem to analyse. The `given` settings override those of the study."""
        settings = self.settings.changed(given)
        epistemic = bool(self.inputs.epistemic)
        warnings = [warning for name, one in self.distributions.items() for warning in one.warnings(name)]
        warnings += [warning for name, field in self.fields.items() for warning in field.warnings(name)]
        warnings += uneven_renewals(self.axes, self.inputs)
        warnings += self.model.solver.caveats if self.model.solver else ()
        if unused := self.model.unused_inputs():
            warnings.append(f"The model does not use {listed(unused)}. Check it, or remove the input to save runs.")
        warnings += [
            f"The constant {name} has no cell in the workbook, and no formula uses it, so its value has no effect. "
            'Give it a cell, like cell = "Sheet1!B4", or the spelling of a defined name of the workbook.'
            for name in self._idle_constants
        ]
        without_moments = self.inputs.without_moments()
        if tested := [name for name in without_moments if self.distributions[name].stages.sample]:
            warnings.append(
                "Because of the statistical uncertainty of the test results, there is no finite variance for "
                f"{listed(tested)}. The mean and standard deviation of a response are therefore computed from the "
                "runs, and exclude the far tails. The fractiles and probabilities include those tails."
            )
        if others := [name for name in without_moments if name not in tested]:
            verb = "has" if len(others) == 1 else "have"
            warnings.append(
                f"{listed(others)} {verb} no finite mean and variance, so the response may have none either."
            )
        # A setting that was written for the study's method needs no warning when another method is tried.
        mistakes = given.keys() | (self.settings.ignored(epistemic).keys() - self._inherited)
        ignored = settings.ignored(epistemic).items()
        warnings += [f"The setting {key} has no effect here: {reason}." for key, reason in ignored if key in mistakes]
        systems = tuple(self.systems.values())
        return Problem(
            self.inputs, self.responses, Runner(self.model, how), settings, warnings, systems, self.truncations
        )

    @property
    def truncations(self) -> list[Truncation]:
        modes = self.inputs.fields
        return [Truncation(name, modes[name], field.expansion.modes.shares) for name, field in self.fields.items()]

    def _claim(self, name: str) -> None:
        if values.same_letters(name) in self._known:
            raise InputError(f"the name {name!r} is already in use. Give each quantity a different name.")
        self._known[values.same_letters(name)] = name

    def _claim_inputs(self, data: Mapping[str, Any]) -> Mapping[str, Any]:
        specs = _named(data, "inputs")
        if not specs and not data.get("fields"):
            raise InputError(
                'inputs: there are none. Add one, like x = { distribution = "normal", mean = 1, std = 0.1 }.'
            )
        for name in specs:
            with located(f"inputs.{name}"):
                self._claim(name)
        return specs

    def _read_inputs(self, data: Mapping[str, Any], specs: Mapping[str, Any], scope: Scope) -> JointInputs:
        for name, spec in specs.items():
            with located(f"inputs.{name}"):
                fields.refuse_field_as_input(spec)
                self.distributions[name] = from_spec(spec, replace(scope, name=name))
        every = self.distributions | fields.mode_inputs(self.fields)
        modes = fields.modes_by_field(self.fields)
        given = data.get("groups", {})
        groups = read_groups(given, list(every), modes) if given != {} or modes else {}
        return JointInputs(every, read_correlations(data.get("correlations", []), list(every)), modes, groups)

    def _read_axes(self, data: Mapping[str, Any], scope: Scope) -> dict[str, Axis]:
        axes = {}
        for name, given in _named(data, "axes").items():
            with located(f"axes.{name}"):
                self._claim(name)
                axes[name] = read_axis(name, given, scope)
        return axes

    def _read_fields(self, data: Mapping[str, Any], scope: Scope) -> dict[str, Formula]:
        """Read the random fields, and return the formula of each named point."""
        points: dict[str, Formula] = {}
        for name, given in _named(data, "fields").items():
            with located(f"fields.{name}"):
                self.fields[name] = field = fields.read_random_field(name, given, scope)
                for own in (name, *fields.mode_inputs({name: field}), *field.points):
                    self._claim(own)
            points |= fields.point_formulas(name, field)
            self.labels |= dict.fromkeys(field.points, Label(field.distribution.unit, "", generated=True))
        return points

    def _read_constants(self, data: Mapping[str, Any]) -> dict[str, float]:
        constants = {}
        for name, value in _named(data, "constants").items():
            with located(f"constants.{name}"):
                self._claim(name)
                constants[name] = values.real(self._without_label(name, value, "value"), "a constant")
        return constants

    def _without_label(self, name: str, given: Any, key: str) -> Any:
        """Record a table's unit and description, and return its entry `key`. A plain value is returned as it is."""
        if not isinstance(given, Mapping):
            return given
        if "distribution" in given:
            raise InputError("it has a distribution. Move it to inputs.")
        if key not in values.section(given, (key, *LABEL_KEYS)):
            raise InputError(f"its {key} is missing. Add {key} = ... beside the unit and description.")
        self.labels[name] = Label(*(values.text(given.get(one, ""), one) for one in LABEL_KEYS))
        return given[key]

    def _read_derived(self, data: Mapping[str, Any]) -> dict[str, Formula]:
        texts = _named(data, "derived")
        derived = {}
        for name, given in texts.items():
            with located(f"derived.{name}"):
                text = self._without_label(name, given, "formula")
                try:
                    derived[name] = Formula(text, self._known)
                except InputError:
                    early = Formula(text, [*self._known.values(), *texts]).names - set(self._known.values())
                    raise InputError(
                        f"it uses {min(early)}, which is not defined yet. Define each above its first use."
                    ) from None
                self._claim(name)
        return derived


def _with_derived(scope: Scope, derived: Mapping[str, Formula]) -> Scope:
    """Collect what a parameter's formula may use: the constants, and the quantities derived only from them."""
    fixed = dict(scope.constants)
    for name, formula in derived.items():
        if formula.names <= fixed.keys():
            fixed[name] = float(formula(fixed))
    return replace(scope, constants=fixed, varying=[*scope.varying, *(derived.keys() - fixed.keys())])


def _named(data: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    with located(key):
        section = values.section(data.get(key, {}))
        if len(section) > MOST_INPUTS:
            raise InputError(
                f"there are {len(section):,}, over the limit of {MOST_INPUTS:,}. Combine those that have a similar "
                "effect."
            )
        for name in section:
            values.variable_name(name)
        return section


def _read_responses(
    data: Mapping[str, Any], curves: Curves
) -> tuple[dict[str, Response], dict[str, Any], dict[str, Any], dict[str, Place]]:
    """The responses, and the formula, the `read` table and the place on an axis of each that has one."""
    responses = {}
    formulas = {}
    reads = {}
    places = {}
    with located("responses"):
        section = values.section(data.get("responses", {}))
    for name, spec in section.items():
        if not isinstance(name, str) or not name.strip() or len(name) > values.MOST_NAME_LENGTH:
            raise InputError(f"responses: {quoted(name)} cannot be a name. Give a short one, like [responses.V].")
        if name in RESPONSE_KEYS and not isinstance(spec, Mapping):
            raise InputError(
                f"responses: {name} belongs under a response's name. Write the heading like [responses.V]."
            )
        with located(f"responses.{name}"):
            spec = {"formula": spec} if isinstance(spec, str) else values.section(spec, RESPONSE_KEYS)
            unit, description = (values.text(spec.get(key, ""), key) for key in ("unit", "description"))
            limits = read_limits(spec.get("fails_below"), spec.get("fails_above"))
            target = read_target(spec.get("target_beta"))
            if target is not None and not limits:
                raise InputError("target_beta needs a limit. Add fails_below or fails_above.")
            along, place = curves.read_place(spec)
            responses[name] = Response(
                name,
                unit,
                description,
                limits,
                target,
                read_fractiles(spec.get("fractiles")),
                along=along,
                at=place[0].at(place[1]) if place else "",
                period=read_period(spec.get("period", "")),
            )
        if place:
            places[name] = place
        if "formula" in spec:
            formulas[name] = spec["formula"]
        if "read" in spec:
            if "formula" in spec:
                raise InputError(f"responses.{name}: it has both a formula and read. Keep one.")
            reads[name] = spec["read"]
    return responses, formulas, reads, places
