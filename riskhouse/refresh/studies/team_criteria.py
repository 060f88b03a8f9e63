"""The criteria that a team adds to the built-in ones, and its value of a life, in a file of its workspace."""

from riskhouse.ingest import FileRefusedError
from riskhouse.models import StudyRefusedError
from riskhouse.models.core.curves.criteria import StudyWithCurve, TeamCriteria, TeamFile
from riskhouse.models.core.study.risk_study import RiskStudy
from riskhouse.models.core.study.schema import Study
from riskhouse.models.core.study.validation import validated
from riskhouse.refresh.journal import Journal
from riskhouse.warehouse.archive import Archive, sha256_of
from riskhouse.workspace.files import parse_toml, read_bytes
from riskhouse.workspace.layout import Layout


class CriteriaFile:
    """Read, checked and archived once a refresh. If it is refused, so are the studies that name one of its lines."""

    def __init__(self, layout: Layout, archive: Archive, journal: Journal) -> None:
        self._name, self._sha256 = layout.criteria.name, ""
        self.team = TeamCriteria()
        if not layout.criteria.exists():
            return
        try:
            content = read_bytes(layout.criteria)
            file = validated(TeamFile, parse_toml(content))
            self.team = TeamCriteria(file.criterion, cost_benefit=file.cost_benefit)
        except (FileRefusedError, StudyRefusedError) as error:
            journal.say("error", self._name, str(error))
            self.team = TeamCriteria(refused=True)
        else:
            archive.add(content, self._name, "study_input")
            self._sha256 = sha256_of(content)

    def lineage(self, study: Study) -> list[dict[str, str]]:
        """Rows of `study_inputs`. Every curve is compared with every line, so each rests on the whole file."""
        is_compared = self.team.lines and isinstance(study, StudyWithCurve) and study.may_have_curve
        if is_compared or (self.team.cost_benefit and isinstance(study, RiskStudy) and study.measure):
            return [{"input_type": "input_file", "name": self._name, "version": self._sha256}]
        return []
