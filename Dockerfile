FROM python:3.11-slim-bookworm

WORKDIR /opt/qoelab
COPY . .
# "[deep]" adds lstm and pam-dvqi, and several gigabytes.
ARG EXTRAS=""
RUN pip install --no-cache-dir --constraint requirements.txt ".$EXTRAS" \
    && useradd --uid 1000 --create-home qoelab \
    && install -d -o qoelab -m 755 /data

USER qoelab
WORKDIR /home/qoelab
ENV QOELAB_HOME=/data PYTHONUNBUFFERED=1
VOLUME /data
EXPOSE 8000
CMD ["qoelab", "serve", "--host", "0.0.0.0"]
