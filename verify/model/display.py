"""The hook through which notebooks show results."""


class Displayed:
    def _repr_html_(self) -> str:
        from verify.present.notebook import to_html  # the one import against the layers

        return to_html(self)
