"""The tab for matrices: read, edit and download them."""

from dashboard._tabs.matrices.view import Matrices
from dashboard._tabs.shared.tab import Tab

TAB = Tab(Matrices)
