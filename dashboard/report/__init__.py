"""An analysis for people: sentences, tables, figures and the briefing."""
