"""OutputLists Combiner: lists that make ComfyUI run a graph once for each item, and grids of the results."""

from .any_file import LoadAnyFile
from .discriminator import WorkflowDiscriminator
from .grid import XyzGridPlot
from .immediate_save import KSamplerImmediateSave
from .json_list import JsonOutputList
from .lists import CombineOutputLists, ConvertNumber, FormattedString, NumberOutputList, StringOutputList
from .spreadsheet import SpreadsheetOutputList

NODES = (
    StringOutputList,
    NumberOutputList,
    JsonOutputList,
    SpreadsheetOutputList,
    CombineOutputLists,
    XyzGridPlot,
    WorkflowDiscriminator,
    FormattedString,
    ConvertNumber,
    LoadAnyFile,
    KSamplerImmediateSave,
)
