"""The jet fire of Jo, Park and Kim: one formula of the release rate and the distance."""
