"""Making a clip's file."""

from django.utils import timezone

from experiments.media import runner
from experiments.media.encode import encode
from experiments.media.excerpt import Excerpt
from experiments.media.targeting import encode_to_target
from experiments.models import Clip
from experiments.sources import unchanged_path
from qoelab import scratch


def make_clip(clip: Clip, progress: runner.Progress) -> None:
    if clip.is_ready:
        return
    recipe = clip.recipe
    excerpt = Excerpt(
        unchanged_path(clip.source), clip.source.info, recipe.first_frame, recipe.frames
    )
    with scratch.folder() as folder:
        if recipe.vmaf is None:
            encoded = encode(excerpt, recipe, folder / "clip.mp4", progress)
        else:
            encoded = encode_to_target(excerpt, recipe, folder, progress)
        scratch.publish(encoded.path, clip.path)
    Clip.objects.filter(pk=clip.pk).update(
        encoded_at=timezone.now(),
        size_bytes=clip.path.stat().st_size,
        codec=encoded.codec,
        width=encoded.recipe.width,
        height=encoded.recipe.height,
        crf=encoded.recipe.crf,
        vmaf=encoded.vmaf,
        encodes=encoded.encodes,
        ffmpeg_version=runner.version(),
    )
