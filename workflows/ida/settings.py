"""The tables of an IDA study's file."""

from sidesway.tasks.ida.settings import IdaSettings
from sidesway.workflows.ida.decision.settings import DecisionSettings
from sidesway.workflows.study.settings import Study

DEFAULT_SAMPLES = 281


class IdaStudy(DecisionSettings, Study):
    ida: IdaSettings = IdaSettings()
