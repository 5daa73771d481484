FROM python:3.11-slim AS build
COPY pyproject.toml constraints.txt README.md /src/
COPY models /src/models
COPY dashboard /src/dashboard
COPY assets /src/assets
RUN python -m venv /opt/bedcast \
    && /opt/bedcast/bin/pip install --quiet --no-cache-dir -c /src/constraints.txt "/src[sql]"

FROM python:3.11-slim
RUN apt-get update \
    && apt-get install --yes --no-install-recommends fontconfig-config fonts-wqy-microhei \
    && rm -r /var/lib/apt/lists/*
COPY --from=build /opt/bedcast /opt/bedcast
RUN install -d -o 10001 -g 10001 /var/lib/bedcast
ENV BEDCAST_HOST=0.0.0.0 \
    BEDCAST_PORT=8050 \
    BEDCAST_CACHE_DIR=/var/lib/bedcast/cache \
    BEDCAST_UPLOAD_DIR=/var/lib/bedcast/uploads \
    MALLOC_ARENA_MAX=1
USER 10001:10001
VOLUME /var/lib/bedcast
EXPOSE 8050
HEALTHCHECK --start-period=30s CMD ["/opt/bedcast/bin/python", "-c", "import http.client as h, os; p = os.environ['BEDCAST_PORT']; c = h.HTTPConnection('127.0.0.1', int(p) if p.isdigit() else 8050); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
CMD ["/opt/bedcast/bin/bedcast", "serve"]
