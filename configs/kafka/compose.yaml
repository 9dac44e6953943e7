# Apache Kafka and two changemon processes: docker compose -f configs/kafka/compose.yaml up --build
# Producers on this host write to the topic "metrics" at 127.0.0.1:9092.
# This file is untested.
name: changemon

services:
  kafka:
    image: apache/kafka:4.0.0
    ports: ["127.0.0.1:9092:9092"]
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: HOST://:9092,INSIDE://:19092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: HOST://127.0.0.1:9092,INSIDE://kafka:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: HOST:PLAINTEXT,INSIDE:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1

  create-topic:
    image: apache/kafka:4.0.0
    depends_on: [kafka]
    restart: on-failure
    command: >
      /opt/kafka/bin/kafka-topics.sh --bootstrap-server kafka:19092
      --create --if-not-exists --topic metrics --partitions 6

  # It waits for the broker and the topic by itself.
  changemon:
    build:
      context: ../..
      dockerfile: configs/kafka/Dockerfile
    depends_on: [kafka]
    environment:
      KAFKA_BROKERS: kafka:19092
    ports: ["127.0.0.1::9464"]
    deploy:
      replicas: 2
    restart: unless-stopped
    stop_grace_period: 2m  # for the last checkpoint
