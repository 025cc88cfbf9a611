"""Wave climates, reference figures and study results that ship with wecnb."""
