FROM python:3.12-slim AS build
COPY . /source
RUN python -m venv /opt/windsvc && /opt/windsvc/bin/pip install --no-cache-dir /source

FROM python:3.12-slim
COPY --from=build /opt/windsvc /opt/windsvc
ENV PATH=/opt/windsvc/bin:$PATH WINDSVC_HOME=/data MPLCONFIGDIR=/tmp/matplotlib
RUN useradd --uid 1000 --create-home windsvc && install -d -o windsvc -g windsvc /data /data/inbox
USER 1000
WORKDIR /data
ENTRYPOINT ["windsvc"]
CMD ["serve"]
