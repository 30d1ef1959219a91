from django.db import migrations, models

import experiments.models.studies


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Clip",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "key",
                    models.CharField(
                        help_text="A hash of source and recipe.", max_length=64, unique=True
                    ),
                ),
                ("inputs", models.JSONField()),
                ("encoded_at", models.DateTimeField(null=True)),
                ("size_bytes", models.BigIntegerField(default=0)),
                ("codec", models.CharField(blank=True, max_length=40)),
                ("width", models.PositiveIntegerField(null=True)),
                ("height", models.PositiveIntegerField(null=True)),
                ("crf", models.FloatField(null=True)),
                ("vmaf", models.FloatField(null=True)),
                ("encodes", models.PositiveSmallIntegerField(default=0)),
                ("ffmpeg_version", models.CharField(blank=True, max_length=200)),
            ],
        ),
        migrations.CreateModel(
            name="Cut",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("index", models.PositiveIntegerField()),
                ("segment", models.CharField(max_length=100)),
                ("representation", models.CharField(max_length=100)),
                ("start_s", models.FloatField()),
            ],
            options={
                "ordering": ["index"],
            },
        ),
        migrations.CreateModel(
            name="Membership",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "role",
                    models.PositiveSmallIntegerField(
                        choices=[(1, "Analyst"), (2, "Experimenter"), (3, "Owner")]
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Source",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("sha256", models.CharField(max_length=64, unique=True)),
                ("path", models.TextField()),
                ("size_bytes", models.BigIntegerField()),
                ("modified_ns", models.BigIntegerField()),
                ("properties", models.JSONField()),
            ],
        ),
        migrations.CreateModel(
            name="Stimulus",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=201)),
                ("content", models.CharField(max_length=100)),
                ("condition", models.CharField(max_length=100)),
                ("duration_s", models.FloatField()),
                (
                    "questions",
                    models.JSONField(
                        help_text="A list of experiments.design.timeline.TimedQuestion."
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Study",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("slug", models.SlugField(max_length=60, unique=True)),
                (
                    "token",
                    models.CharField(
                        default=experiments.models.studies.new_token, max_length=32, unique=True
                    ),
                ),
                ("design_json", models.TextField()),
                (
                    "fingerprint",
                    models.CharField(
                        help_text="A hash of design and source videos.", max_length=64
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("built", "Built"),
                            ("open", "Open"),
                            ("closed", "Closed"),
                        ],
                        default="open",
                        max_length=10,
                    ),
                ),
                (
                    "frozen_at",
                    models.DateTimeField(
                        help_text="When the first real participant began.", null=True
                    ),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
            ],
        ),
    ]
