"""The empty round trip: a Dash app that only sends back charts made beforehand."""

import json
import os
from pathlib import Path

from dash import Dash, Input, Output, dcc, html

from dashboard.ui.components import graph_config

figures = json.loads(Path(os.environ["BEDCAST_ECHO_FIGURES"]).read_text())
app = Dash(__name__, compress=True, health_endpoint="healthz", update_title=None)
graph = dcc.Graph(id="chart", figure=figures[0], config=graph_config("en"), responsive=True)
app.layout = html.Div([graph, dcc.Store(id="step")], style={"width": 1280, "height": 390})
app.callback(Output("chart", "figure"), Input("step", "data"), prevent_initial_call=True)(
    lambda step: figures[step % len(figures)]
)
server = app.server
