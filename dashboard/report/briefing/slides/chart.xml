<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{% macro solid(colour) %}<a:solidFill><a:srgbClr val="{{ colour[1:] | upper }}"/></a:solidFill>{% endmacro %}
{% macro letters() %}<c:txPr><a:bodyPr rot="0" vert="horz"/><a:lstStyle/><a:p><a:pPr><a:defRPr sz="1000">{{ solid(palette.MUTED) }}</a:defRPr></a:pPr><a:endParaRPr lang="{{ language }}"/></a:p></c:txPr>{% endmacro %}
{% macro points(values, code) %}<c:numCache><c:formatCode>{{ code }}</c:formatCode><c:ptCount val="{{ values | length }}"/>{% for value in values %}{% if value is not none %}<c:pt idx="{{ loop.index0 }}"><c:v>{{ value }}</c:v></c:pt>{% endif %}{% endfor %}</c:numCache>{% endmacro %}
{% macro named(series, index) %}
<c:idx val="{{ index }}"/><c:order val="{{ index }}"/>
<c:tx><c:strRef><c:f>{{ sheet }}!${{ series.letter }}$1</c:f><c:strCache><c:ptCount val="1"/><c:pt idx="0"><c:v>{{ series.name }}</c:v></c:pt></c:strCache></c:strRef></c:tx>
{% endmacro %}
{% macro figures(series) %}
<c:cat><c:numRef><c:f>{{ sheet }}!$A$2:$A${{ serials | length + 1 }}</c:f>{{ points(serials, "yyyy\\-mm\\-dd") }}</c:numRef></c:cat>
<c:val><c:numRef><c:f>{{ sheet }}!${{ series.letter }}$2:${{ series.letter }}${{ serials | length + 1 }}</c:f>{{ points(series.values, "General") }}</c:numRef></c:val>
{% endmacro %}
<c:chartSpace xmlns:c="http://schemas.openxmlformats.org/drawingml/2006/chart" xmlns:a="http://schemas.openxmlformats.org/drawingml/2006/main" xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships">
<c:date1904 val="0"/><c:lang val="{{ language }}"/><c:roundedCorners val="0"/>
<c:chart>
{% if chart.remarks %}
<c:title><c:tx><c:rich><a:bodyPr/><a:lstStyle/><a:p><a:r><a:rPr lang="{{ language }}" sz="1100" b="1">{{ solid(palette.ALERT) }}</a:rPr><a:t>{{ chart.remarks | map(attribute="text") | join(" · ") }}</a:t></a:r></a:p></c:rich></c:tx><c:overlay val="0"/></c:title>
{% endif %}
<c:autoTitleDeleted val="{{ 0 if chart.remarks else 1 }}"/>
<c:plotArea><c:layout/>
{% if areas %}
<c:areaChart><c:grouping val="stacked"/><c:varyColors val="0"/>
{% for series in areas %}
<c:ser>{{ named(series, loop.index0) }}
<c:spPr>{% if series.colour %}{{ solid(series.colour) }}{% else %}<a:noFill/>{% endif %}<a:ln><a:noFill/></a:ln></c:spPr>
{{ figures(series) }}</c:ser>
{% endfor %}
<c:axId val="1001"/><c:axId val="1002"/></c:areaChart>
{% endif %}
<c:lineChart><c:grouping val="standard"/><c:varyColors val="0"/>
{% for series in lines %}
{% set line = series.line %}
<c:ser>{{ named(series, areas | length + loop.index0) }}
<c:spPr>{% if line.width %}<a:ln w="{{ (line.width * 0.9 * 12700) | int }}">{{ solid(series.colour) }}<a:prstDash val="{{ {"dash": "dash", "dot": "sysDot"}.get(line.dash, "solid") }}"/><a:round/></a:ln>{% else %}<a:ln><a:noFill/></a:ln>{% endif %}</c:spPr>
{% if line.marker %}
<c:marker><c:symbol val="{{ "x" if line.marker == "x" else "circle" }}"/><c:size val="{{ [(line.size * 0.8) | round | int, 2] | max }}"/><c:spPr>{% if line.marker == "circle" %}{{ solid(series.colour) }}{% elif line.marker == "circle-open" and line.size < 9 %}{{ solid("#c5cdd6") }}{% else %}<a:noFill/>{% endif %}<a:ln w="9525">{{ solid(series.colour) }}</a:ln></c:spPr></c:marker>
{% else %}
<c:marker><c:symbol val="none"/></c:marker>
{% endif %}
{{ figures(series) }}<c:smooth val="0"/></c:ser>
{% endfor %}
<c:marker val="1"/><c:axId val="1001"/><c:axId val="1002"/></c:lineChart>
<c:dateAx><c:axId val="1001"/><c:scaling><c:orientation val="minMax"/>{% if by_month %}<c:max val="{{ last }}"/>{% endif %}</c:scaling><c:delete val="0"/><c:axPos val="b"/>
<c:numFmt formatCode="{{ date_format }}" sourceLinked="0"/><c:majorTickMark val="out"/><c:minorTickMark val="none"/><c:tickLblPos val="low"/>
<c:spPr><a:ln w="9525">{{ solid(palette.EDGE) }}</a:ln></c:spPr>{{ letters() }}
<c:crossAx val="1002"/><c:crosses val="min"/><c:auto val="0"/><c:lblOffset val="100"/><c:baseTimeUnit val="days"/>
{% if by_month %}<c:majorUnit val="2"/><c:majorTimeUnit val="months"/>{% else %}<c:majorUnit val="{{ 7 * weeks }}"/><c:majorTimeUnit val="days"/>{% endif %}
</c:dateAx>
<c:valAx><c:axId val="1002"/><c:scaling>{% if chart.frame.log %}<c:logBase val="10"/>{% endif %}<c:orientation val="minMax"/><c:max val="{{ chart.frame.top | round(4) }}"/><c:min val="{{ bottom }}"/></c:scaling><c:delete val="0"/><c:axPos val="l"/>
<c:majorGridlines><c:spPr><a:ln w="6350">{{ solid(palette.LINE) }}</a:ln></c:spPr></c:majorGridlines>
<c:numFmt formatCode="{{ number_format }}" sourceLinked="0"/><c:majorTickMark val="none"/><c:minorTickMark val="none"/><c:tickLblPos val="nextTo"/>
<c:spPr><a:ln><a:noFill/></a:ln></c:spPr>{{ letters() }}
<c:crossAx val="1001"/><c:crosses val="autoZero"/><c:crossBetween val="midCat"/>{% if step %}<c:majorUnit val="{{ step }}"/>{% endif %}
</c:valAx>
<c:spPr><a:noFill/></c:spPr>
</c:plotArea>
<c:legend><c:legendPos val="b"/>
{% for series in areas %}{% if loop.index0 not in named_areas %}<c:legendEntry><c:idx val="{{ loop.index0 }}"/><c:delete val="1"/></c:legendEntry>{% endif %}{% endfor %}
<c:overlay val="0"/>{{ letters() }}</c:legend>
<c:plotVisOnly val="1"/><c:dispBlanksAs val="gap"/>
</c:chart>
<c:spPr><a:noFill/><a:ln><a:noFill/></a:ln></c:spPr>
</c:chartSpace>
